package io.tierwise.storage.trace.format;

import io.tierwise.storage.trace.io.BadRowException;
import io.tierwise.storage.trace.io.Dialect;
import io.tierwise.storage.trace.io.Row;
import io.tierwise.storage.trace.io.TraceInput;
import io.tierwise.storage.trace.io.Unit;
import java.util.regex.Pattern;

/**
 * blkparse's default text: {@code maj,min cpu seq seconds pid action RWBS sector + sectors
 * [process]}.
 */
public final class BlkparseParser extends LineParser {
  /** How one file is written, and which of each request's events is counted. */
  public record Layout(Dialect dialect, BlockEvent event) {}

  /** The column of an event's {@link BlockEvent#letter}. */
  public static final int ACTION = 5;

  private static final Pattern SUMMARY =
      Pattern.compile(
          "(?i)\\W*(CPU\\d+ |Total |Reads? |Writes? |PC |IO unplugs|Throughput|Events|Skips|Input"
              + " file).*");

  private static final int RWBS = 6;

  private final BlockEvent event;

  /** Once a row has ended in "[process]", a row without it was cut short. */
  private boolean sawProcess;

  public BlkparseParser(TraceInput input, TraceOptions options, Layout layout) {
    super("blkparse", input, options, layout.dialect());
    event = layout.event();
  }

  public static boolean isEvent(Row row) {
    return row.count() > RWBS
        && row.contains(0, ',')
        && Character.isDigit(row.charAt(0, 0))
        && row.length(ACTION) <= 2
        && Character.isLetter(row.charAt(ACTION, 0));
  }

  @Override
  boolean parse() {
    if (!isEvent(row)) {
      if (SUMMARY.matcher(String.join(" ", row.cells())).matches()) {
        return false;
      }
      throw new BadRowException(
          "is not an event of the form 'maj,min cpu seq seconds pid action RWBS sector + sectors'");
    } else if (row.length(ACTION) != 1 || row.charAt(ACTION, 0) != event.letter) {
      return true;
    }
    boolean hasRange = row.is(8, "+");
    // Flushes and SCSI commands have no range, but go on with a bracket.
    if (!hasRange && "[(".indexOf(row.charAt(7, 0)) < 0 && "[(".indexOf(row.charAt(8, 0)) < 0) {
      throw new BadRowException("has no 'sector + sectors'");
    } else if (hasRange && row.count() < 11 && sawProcess) {
      throw new BadRowException("is cut short");
    }
    sawProcess |= hasRange && row.count() >= 11;
    long offset = hasRange ? Unit.SECTORS.toBytes(row.whole(7, "sector")) : 0;
    long size = hasRange ? Unit.SECTORS.toBytes(row.whole(9, "size")) : 0;
    // An F before the operation's letter is a flush before it, and one after that letter is FUA.
    boolean flushesFirst = row.charAt(RWBS, 0) == 'f';
    boolean forced = size > 0 && row.charAt(RWBS, flushesFirst ? 2 : 1) == 'f';
    if (size == 0 && !flushesFirst) {
      countOther();
      return true;
    }
    long time = row.time(3, Unit.SECONDS);
    long extraNanos = row.extraNanos(Unit.SECONDS);
    int volume = volumes.of(row, 0, -1);
    if (flushesFirst) {
      emitFlush(volume, time, Unit.SECONDS, extraNanos);
    }
    if (size > 0) {
      emit(op(), volume, time, Unit.SECONDS, extraNanos, offset, size);
    }
    if (forced) {
      emitFlush(volume, time, Unit.SECONDS, extraNanos);
    }
    return true;
  }

  private Op op() {
    if (row.contains(RWBS, 'd')) {
      return Op.DISCARD;
    }
    return row.contains(RWBS, 'w') ? Op.WRITE : row.contains(RWBS, 'r') ? Op.READ : Op.OTHER;
  }

  @Override
  protected String assumed() {
    return event.assumed() + ", size in sectors, time in s";
  }
}
