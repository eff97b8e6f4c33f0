package io.tierwise.storage.trace.format;

import io.tierwise.storage.input.BadInputException;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A unit of time, in nanoseconds, or of size, in bytes. */
enum Unit {
  NANOS(true, 1, "ns nsec nanos nanoseconds"),
  TICKS(true, 100, "100ns ticks filetime"),
  MICROS(true, 1_000, "us usec micros microseconds"),
  MILLIS(true, 1_000_000, "ms msec millis milliseconds"),
  SECONDS(true, 1_000_000_000, "s sec secs second seconds"),
  BYTES(false, 1, "bytes byte b"),
  SECTORS(false, 512, "sectors sector 512 512b"),
  KIB(false, 1024, "KiB kb k"),
  PAGES(false, 4096, "4KiB 4k 4kb 4096 pages page");

  private final boolean time;
  private final long factor;
  private final String spellings;

  Unit(boolean time, long factor, String spellings) {
    this.time = time;
    this.factor = factor;
    this.spellings = spellings;
  }

  long factor() {
    return factor;
  }

  String label() {
    return spellings.substring(0, spellings.indexOf(' '));
  }

  static @Nullable Unit find(String text, boolean time) {
    String word = " " + Header.word(text) + " ";
    for (Unit unit : values()) {
      if (unit.time == time
          && (" " + unit.spellings.toLowerCase(Locale.ROOT) + " ").contains(word)) {
        return unit;
      }
    }
    return null;
  }

  static Unit named(String text, boolean time) {
    Unit unit = find(text, time);
    if (unit == null) {
      throw new BadInputException(
          "unknown unit "
              + BadInputException.quote(text)
              + "; choose from "
              + Arrays.stream(values())
                  .filter(each -> each.time == time)
                  .map(Unit::label)
                  .collect(Collectors.joining(", ")));
    }
    return unit;
  }
}
