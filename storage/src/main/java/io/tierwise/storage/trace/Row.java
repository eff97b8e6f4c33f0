package io.tierwise.storage.trace;

import io.tierwise.storage.input.BadInputException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;

/** The cells of one line of a delimited trace. The separator is found from the line itself. */
final class Row {
  private static final String SEPARATORS = ",;\t|";
  private static final Pattern ROUNDED =
      Pattern.compile("\\d{1,20}([.,]\\d{1,30})?[eE]\\+?\\d{1,3}");
  private static final Pattern ZERO_FRACTION = Pattern.compile("\\d+[.,]00?");
  private static final Pattern GROUPED =
      Pattern.compile("(?!\\d+[.,]000$)[1-9]\\d{0,2}([,.' \u00a0\u202f])\\d{3}(\\1\\d{3}){0,5}");

  private final Lines lines;
  private final List<String> cells = new ArrayList<>();
  private char separator = ',';

  Row(Lines lines) {
    this.lines = lines;
  }

  /**
   * Takes the separator that splits {@code line} into at least {@code columns} cells, or blanks.
   */
  void detectSeparator(String line, int columns) {
    // Commas come last: beside another separator they are part of a number.
    for (int i = SEPARATORS.length() - 1; i >= 0; i--) {
      separator = SEPARATORS.charAt(i);
      split(line);
      if (cells.size() >= columns) {
        return;
      }
    }
    separator = line.chars().anyMatch(c -> SEPARATORS.indexOf(c) >= 0) ? ',' : ' ';
  }

  /** Splits a line, trimming cells and dropping empty ones at its end. */
  void split(String line) {
    cells.clear();
    int start = 0;
    boolean quoted = false;
    for (int at = 0; at <= line.length(); at++) {
      if (at == line.length() || (line.charAt(at) == separator && !quoted)) {
        String cell = trim(line, start, at);
        if (separator != ' ' || !cell.isEmpty()) {
          cells.add(cell);
        }
        start = at + 1;
      } else if (line.charAt(at) == '"') {
        quoted = !quoted;
      }
    }
    while (!cells.isEmpty() && cells.get(cells.size() - 1).isEmpty()) {
      cells.remove(cells.size() - 1);
    }
  }

  List<String> cells() {
    return cells;
  }

  /** The cell as a number that is whole and not negative. */
  long whole(int column, String name) {
    String cell = cells.get(column);
    long number = digits(cell);
    if (number < 0 && ZERO_FRACTION.matcher(cell).matches()) {
      number = digits(cell.replaceFirst("[.,].*", ""));
    } else if (number < 0 && GROUPED.matcher(cell).matches()) {
      number = digits(cell.replaceAll("\\D", ""));
    } else if (number < 0 && ROUNDED.matcher(cell).matches()) {
      // An exponent loses nothing if every digit is spelt out.
      BigDecimal exact = new BigDecimal(cell.replace(',', '.'));
      number = exact.scale() >= 0 ? digits(exact.stripTrailingZeros().toPlainString()) : -1;
    }
    if (number >= 0) {
      return number;
    }
    String cause =
        ROUNDED.matcher(cell).matches()
            ? " was rounded, probably by a spreadsheet; use the original file"
            : " is not a whole number from 0 to " + Long.MAX_VALUE;
    throw lines.wrong(name + " " + BadInputException.quote(cell) + cause);
  }

  /** The value of a string of digits, or -1 if it is anything else or too large. */
  private static long digits(String cell) {
    long number = 0;
    for (int i = 0; i < cell.length(); i++) {
      int digit = cell.charAt(i) - '0';
      if (digit < 0 || digit > 9 || number > (Long.MAX_VALUE - digit) / 10) {
        return -1;
      }
      number = number * 10 + digit;
    }
    return cell.isEmpty() ? -1 : number;
  }

  private static String trim(String line, int from, int to) {
    int start = from;
    int end = to;
    while (start < end && isPadding(line.charAt(start))) {
      start++;
    }
    while (end > start && isPadding(line.charAt(end - 1))) {
      end--;
    }
    return line.substring(start, end);
  }

  /** Besides blanks and quotes: the marks of joined files, and the end-of-file mark of DOS. */
  private static boolean isPadding(char c) {
    return c == ' ' || c == '\t' || c == '"' || c == '\u00a0' || c == '\ufeff' || c == '\u001a';
  }
}
