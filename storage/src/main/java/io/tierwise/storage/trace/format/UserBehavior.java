package io.tierwise.storage.trace.format;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.io.BadRowException;
import io.tierwise.storage.trace.io.Dialect;
import io.tierwise.storage.trace.io.Row;
import io.tierwise.storage.trace.io.TraceInput;
import io.tierwise.storage.trace.io.Unit;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Taobao's UserBehavior log: user, item, category, behaviour and Unix seconds. It has no sizes or
 * offsets, so it is no block trace; the scheduling task turns its rows into accesses to objects.
 */
public final class UserBehavior {
  private static final List<String> BEHAVIOURS = List.of("pv", "buy", "cart", "fav");

  /** Takes the rows in the file's order. */
  public interface Rows {
    void add(long item, long category, long unixSeconds);
  }

  private record Layout(Dialect dialect, int item, int category, int behaviour, int time) {}

  private UserBehavior() {}

  /** Whether a file is such a log. A pipe never is, since looking would consume it. */
  public static boolean fits(Path file) {
    if (!Files.isRegularFile(file)) {
      return false;
    }
    try (TraceInput input = TraceInput.open(file)) {
      return detect(input).isPresent();
    }
  }

  /** Reads every row, and returns whether the last line was cut short and left out. */
  public static boolean read(Path file, Rows rows) {
    try (TraceInput input = TraceInput.open(file)) {
      Layout layout = detect(input).orElseThrow(() -> input.wrong("is not a UserBehavior log"));
      Parser parser = new Parser(input, layout, rows);
      // It emits no request, so one call runs to the end.
      parser.next((timeNanos, op, offset, size, serviceNanos) -> {});
      return parser.cutShort;
    }
  }

  private static Optional<Layout> detect(TraceInput input) {
    for (String line : input.sample()) {
      for (char separator : Row.SEPARATORS.toCharArray()) {
        Row row = Row.of(line, separator);
        for (int cell = 0; cell < row.count() && row.count() >= 5; cell++) {
          if (row.isAny(cell, BEHAVIOURS)
              && row.cells().stream().filter(c -> c.matches("\\d.*")).count() >= 4) {
            return Optional.of(columns(input, separator, cell));
          }
        }
      }
    }
    return Optional.empty();
  }

  /**
   * Headings say where the columns are; without them they lie around the behaviour as published.
   */
  private static Layout columns(TraceInput input, char separator, int behaviour) {
    Dialect dialect = Dialect.detect(input.sample(), separator);
    for (String line : input.sample().stream().limit(LineParser.LIMIT_TITLE_LINES + 1).toList()) {
      List<String> words = Row.of(line, separator).words();
      int item = heading(words, "item(id)?");
      int category = heading(words, "(item)?cat(e|egory)?(id)?");
      int time = heading(words, "ts|.*time.*");
      if (words.size() >= 5 && item >= 0 && category >= 0 && time >= 0) {
        return new Layout(dialect, item, category, behaviour, time);
      }
    }
    if (behaviour < 3) {
      throw input.wrong(
          "needs the columns user, item, category, behaviour, timestamp, or headings");
    }
    return new Layout(dialect, behaviour - 2, behaviour - 1, behaviour, behaviour + 1);
  }

  private static int heading(List<String> words, String pattern) {
    return IntStream.range(0, words.size())
        .filter(i -> words.get(i).matches(pattern))
        .findFirst()
        .orElse(-1);
  }

  private static final class Parser extends LineParser {
    private final Layout layout;
    private final Rows rows;
    private boolean cutShort;

    Parser(TraceInput input, Layout layout, Rows rows) {
      super("taobao", input, TraceOptions.DEFAULTS, layout.dialect());
      this.layout = layout;
      this.rows = rows;
    }

    @Override
    boolean parse() {
      if (lines.isUnterminated() && row.count() <= Math.max(layout.time(), layout.behaviour())) {
        cutShort = true;
        return false;
      } else if (row.charAt(layout.item(), 0) == 'i'
          && row.charAt(layout.behaviour(), 0) > '9'
          && !row.isAny(layout.behaviour(), BEHAVIOURS)) {
        // Joined files repeat their headings.
        return false;
      }
      long item = row.whole(layout.item(), "item");
      long category = row.whole(layout.category(), "category");
      if (!row.isAny(layout.behaviour(), BEHAVIOURS)) {
        throw new BadRowException(
            "behaviour "
                + BadInputException.quote(row.text(layout.behaviour()))
                + " is not pv, buy, cart or fav");
      }
      // The published file has a few times before 1970. They count as outliers, and not as damage.
      boolean negative =
          row.charAt(layout.time(), 0) == '-' && row.text(layout.time()).matches("-\\d+");
      rows.add(item, category, negative ? -1 : row.time(layout.time(), Unit.SECONDS));
      return true;
    }

    @Override
    protected String assumed() {
      return "";
    }
  }
}
