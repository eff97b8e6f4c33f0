package io.tierwise.storage.trace.format;

import io.tierwise.storage.input.BadInputException;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Numbers as spreadsheets and scripts leave them. Plain digits never come here. */
final class Numbers {
  static final char UNKNOWN_MARK = 0;

  static final Pattern DATE =
      Pattern.compile(
          "\\d{4}-\\d\\d-\\d\\d[Tt ]\\d\\d:\\d\\d:\\d\\d(\\.\\d{1,9})?([Zz]|[-+]\\d\\d:\\d\\d)?");
  private static final Pattern DECIMAL =
      Pattern.compile("\\+?(\\d{1,30}([.,]\\d{0,30})?|[.,]\\d{1,30})([eE][-+]?\\d{1,3})?");
  private static final Pattern GROUPED =
      Pattern.compile(
          "[1-9]\\d{0,2}([,.' \u00a0\u202f\u2019])\\d{3}(\\1\\d{3}){0,5}"
              // As in India.
              + "|[1-9]\\d?(,\\d\\d){1,7},\\d{3}");
  private static final Pattern GROUPED_DECIMAL =
      Pattern.compile(
          "[1-9]\\d{0,2}([,.' \u00a0\u202f\u2019])\\d{3}(\\1\\d{3}){0,5}(?!\\1)[.,]\\d{1,20}");

  /** A fraction that cannot be a group of thousands. */
  private static final Pattern FRACTION =
      Pattern.compile("\\d{1,30}[.,](\\d{1,2}|\\d{4,30})|0[.,]\\d{3}");

  private static final Pattern AMBIGUOUS = Pattern.compile("\\d+[.,]000");
  private static final Pattern HEX = Pattern.compile("0[xX]0*[0-7]?\\p{XDigit}{1,15}");
  private static final BigDecimal LARGEST = BigDecimal.valueOf(Long.MAX_VALUE);
  private static final double[] POWERS =
      IntStream.range(0, 19).mapToDouble(n -> Math.pow(10, n)).toArray();

  private Numbers() {}

  static double powerOfTen(int exponent) {
    return POWERS[exponent];
  }

  /** The mark before decimals, if some numbers of these lines show it and none disagree. */
  static char decimalMark(List<String> lines, char separator) {
    Row row = new Row(separator);
    List<Character> marks =
        lines.stream()
            .flatMap(line -> row.over(line).cells().stream())
            .filter(
                cell -> FRACTION.matcher(cell).matches() || GROUPED_DECIMAL.matcher(cell).matches())
            .map(cell -> cell.charAt(Math.max(cell.lastIndexOf('.'), cell.lastIndexOf(','))))
            .toList();
    // A title's version number is not enough.
    return 2 * marks.size() >= lines.size() && marks.stream().distinct().count() == 1
        ? marks.get(0)
        : UNKNOWN_MARK;
  }

  static long whole(String cell, String name, char separator, char decimalMark) {
    if (HEX.matcher(cell).matches()) {
      return Long.parseLong(cell.substring(2), 16);
    }
    boolean grouped = GROUPED.matcher(cell).matches();
    // A mark groups if the file has another for decimals, as it does where commas separate cells.
    boolean groups =
        cell.indexOf(separator) >= 0
            || (decimalMark != UNKNOWN_MARK && cell.indexOf(decimalMark) < 0);
    if (grouped && AMBIGUOUS.matcher(cell).matches() && !groups) {
      throw bad(name, cell, "is ambiguous; save the numbers without separators or decimals");
    }
    BigDecimal number = decimal(grouped ? cell.replaceAll("\\D", "") : cell, name);
    if (number == null || number.stripTrailingZeros().scale() > 0) {
      throw bad(name, cell, "is not a whole number from 0 to " + Long.MAX_VALUE);
    }
    return number.longValue();
  }

  static BigDecimal time(String cell, Unit unit) {
    if (DATE.matcher(cell).matches() && unit == Unit.SECONDS) {
      String zoned =
          cell.toUpperCase(Locale.ROOT).replace(' ', 'T')
              + (cell.matches(".{19}[.\\d]*") ? "Z" : "");
      try {
        Instant instant = OffsetDateTime.parse(zoned).toInstant();
        return BigDecimal.valueOf(instant.getEpochSecond())
            .add(BigDecimal.valueOf(instant.getNano(), 9));
      } catch (DateTimeException e) {
        throw bad("timestamp", cell, "is not a date");
      }
    }
    BigDecimal number =
        decimal(GROUPED.matcher(cell).matches() ? cell.replaceAll("\\D", "") : cell, "timestamp");
    if (number == null) {
      throw bad("timestamp", cell, "is not a number from 0 to " + Long.MAX_VALUE);
    }
    return number;
  }

  private static @Nullable BigDecimal decimal(String cell, String name) {
    Matcher grouped = GROUPED_DECIMAL.matcher(cell);
    String plain = grouped.matches() ? cell.replace(grouped.group(1), "") : cell;
    if (!DECIMAL.matcher(plain).matches()) {
      return null;
    }
    BigDecimal number = new BigDecimal(plain.replace(',', '.'));
    // An exponent loses nothing if every digit is spelt out.
    if (number.scale() < 0) {
      throw bad(name, cell, "was rounded, probably by a spreadsheet; use the original file");
    }
    return number.compareTo(LARGEST) > 0 ? null : number;
  }

  private static BadRow bad(String name, String cell, String cause) {
    return new BadRow(name + " " + BadInputException.quote(cell) + " " + cause);
  }
}
