package io.tierwise.storage.input;

import java.math.BigDecimal;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * One value that a user wrote, with the place to name when it is wrong.
 *
 * @param origin the file and line; empty for a flag
 * @param key the name it was given under
 */
public record Value(String origin, String key, String text) {
  private static final Pattern TIME =
      Pattern.compile("([1-9]\\d{0,4}) *(d|days?|h|hours?|min|minutes?|s|seconds?)");

  private static final Pattern DECIMAL =
      Pattern.compile("[-+]?(\\d{1,30}(\\.\\d{0,30})?|\\.\\d{1,30})([eE][-+]?\\d{1,3})?");
  private static final Pattern GROUPED = Pattern.compile("[1-9]\\d{0,2}(_\\d{3})+");

  /** An error about this value. */
  public BadInputException wrong(String cause) {
    return new BadInputException((origin.isEmpty() ? "" : origin + ": ") + key + ": " + cause);
  }

  /** Applies a parser, and adds this value's file, line and key to the error that it throws. */
  public <T> T as(Function<String, T> parser) {
    try {
      return parser.apply(text);
    } catch (BadInputException | IllegalArgumentException e) {
      throw wrong(String.valueOf(e.getMessage()));
    }
  }

  public long asLong(long min, long max) {
    BigDecimal number = decimal();
    if (number.compareTo(BigDecimal.valueOf(min)) < 0
        || number.compareTo(BigDecimal.valueOf(max)) > 0
        || number.stripTrailingZeros().scale() > 0) {
      throw wrong(quoted() + " must be a whole number from " + min + " to " + max);
    }
    if (text.strip().matches("[1-9]\\d{0,2}\\.000")) {
      throw wrong(quoted() + " is ambiguous; write the number without a separator");
    }
    return number.longValue();
  }

  public double asDouble(double min, double max) {
    double number = decimal().doubleValue();
    if (number < min || number > max) {
      throw wrong(quoted() + " must be from " + plain(min) + " to " + plain(max));
    }
    return number;
  }

  /** A time with its unit, from seconds to days. */
  public Duration asDuration() {
    Matcher time = TIME.matcher(text.strip().toLowerCase(Locale.ROOT));
    if (!time.matches()) {
      throw wrong(quoted() + " is not a time such as 30d, 12h or 90min");
    }
    ChronoUnit unit =
        switch (time.group(2).charAt(0)) {
          case 'd' -> ChronoUnit.DAYS;
          case 'h' -> ChronoUnit.HOURS;
          case 'm' -> ChronoUnit.MINUTES;
          default -> ChronoUnit.SECONDS;
        };
    return Duration.of(Long.parseLong(time.group(1)), unit);
  }

  /** The number before a percent sign. The sign is needed, since 0.1 could mean 10% or 0.1%. */
  public double asPercent(double min, double max) {
    if (!text.strip().endsWith("%")) {
      throw wrong(quoted() + " is not a percentage such as 10%");
    }
    return new Value(origin, key, text.strip().replaceFirst(" *%$", "")).asDouble(min, max);
  }

  public boolean asFlag() {
    return switch (text.strip().toLowerCase(Locale.ROOT)) {
      case "on", "true", "yes" -> true;
      case "off", "false", "no" -> false;
      default -> throw wrong(quoted() + " must be on or off");
    };
  }

  /** The constant whose name is this text, in any letter case. */
  public <E extends Enum<E>> E asChoice(Class<E> type) {
    return as(word -> Choices.constant("value", word, type));
  }

  /** A number as a user would write it. */
  public static String plain(double number) {
    return BigDecimal.valueOf(number).stripTrailingZeros().toPlainString();
  }

  private BigDecimal decimal() {
    String digits = text.strip();
    if (GROUPED.matcher(digits).matches()) {
      digits = digits.replace("_", "");
    }
    if (!DECIMAL.matcher(digits).matches()) {
      String hint = digits.contains(",") ? "; use a point for decimals and no separators" : "";
      throw wrong(quoted() + " is not a number" + hint);
    }
    return new BigDecimal(digits);
  }

  private String quoted() {
    return BadInputException.quote(text);
  }
}
