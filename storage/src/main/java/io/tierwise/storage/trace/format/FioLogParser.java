package io.tierwise.storage.trace.format;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.io.BadRowException;
import io.tierwise.storage.trace.io.Dialect;
import io.tierwise.storage.trace.io.TraceInput;
import io.tierwise.storage.trace.io.Unit;
import java.util.List;
import java.util.regex.Pattern;

/** fio's iolog, versions 2 and 3. Its file names are only labels: none is ever opened. */
public final class FioLogParser extends LineParser {
  /** How one file is written. Version 3 starts each row with a time. */
  public record Layout(Dialect dialect, int version) {}

  /** The first line of a log, with the version as its group. */
  public static final Pattern BANNER =
      Pattern.compile("(?i)\\W*fio\\W+version\\W+([23])\\W+iolog\\W*");

  public static final List<String> TRANSFERS = List.of("read", "write");
  private static final List<String> FILE_ACTIONS = List.of("add", "open", "close");
  private static final List<String> SYNCS = List.of("sync", "datasync");

  private final int version;
  private long waitedMicros;

  public FioLogParser(TraceInput input, TraceOptions options, Layout layout) {
    super("fio", input, options, layout.dialect());
    version = layout.version();
  }

  @Override
  boolean parse() {
    int file = version == 2 ? 0 : 1;
    int action = file + 1;
    if (row.isAny(action, FILE_ACTIONS)) {
      return true;
    } else if (row.is(action, "sync_file_range")) {
      // It starts writes, and makes nothing durable.
      countOther();
      return true;
    } else if (row.isAny(action, SYNCS)) {
      emitFlush(volumes.of(row, file, -1), time(), Unit.MICROS, 0);
      return true;
    } else if (row.is(action, "wait") && version == 2) {
      waitedMicros += Math.min(row.whole(action + 1, "wait"), 1L << 50);
      return true;
    } else if (!row.isAny(action, TRANSFERS) && !row.is(action, "trim")) {
      if (BANNER.matcher(lines.line()).matches()) {
        return false;
      }
      String quoted = BadInputException.quote(row.text(action));
      throw new BadRowException(quoted + " is not an action of a version " + version + " iolog");
    } else if (row.count() != action + 3) {
      throw new BadRowException("has " + row.count() + " columns, not " + (action + 3));
    }
    long time = time();
    long offset = row.whole(action + 1, "offset");
    long size = row.whole(action + 2, "size");
    Op op = OpCode.WORDS.of(row, action);
    emit(op, volumes.of(row, file, -1), time, Unit.MICROS, 0, offset, size);
    return true;
  }

  private long time() {
    return version == 2 ? waitedMicros : row.whole(0, "timestamp");
  }

  @Override
  protected String assumed() {
    return (version == 2 ? "version 2, no times but its waits in us" : "version 3, time in us")
        + ", offset and size in bytes";
  }
}
