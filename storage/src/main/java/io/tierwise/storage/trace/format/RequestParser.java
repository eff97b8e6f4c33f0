package io.tierwise.storage.trace.format;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.io.BadRowException;
import io.tierwise.storage.trace.io.TraceInput;
import io.tierwise.storage.trace.io.Unit;

/**
 * Reads the operations of one file in the file's order. A format supplies {@link #step}. Limits,
 * volumes and bad rows are dealt with here, in the same way for all formats.
 */
public abstract class RequestParser {
  /** Takes each operation. Its offset has the volume's number in its high bits. */
  public interface Receiver {
    void add(long timeNanos, Op op, long offset, int size, long serviceNanos);
  }

  private static final long LIMIT_DISCARD_BYTES = 1L << 40;

  protected final TraceInput input;
  protected final TraceVolumes volumes;
  private final String format;
  private final boolean skipBadRows;
  private long emitted;
  private long firstTime;
  private Receiver receiver = (timeNanos, op, offset, size, serviceNanos) -> {};
  private long skippedRows;
  private String firstSkipped = "";

  private long otherRows;

  protected RequestParser(String format, TraceInput input, TraceOptions options) {
    this.format = format;
    this.input = input;
    this.volumes = new TraceVolumes(input, options.volume());
    this.skipBadRows = options.skipBadRows();
  }

  /** Consumes one row, calling {@link #emit} for each of its operations; false at the end. */
  protected abstract boolean step();

  /** The file and the number of the current row, for a message. */
  protected abstract String place();

  /** The units and other choices that the figures rest on, for the user. */
  protected abstract String assumed();

  /** The end of a message that quotes the current row, if it is text. */
  String quotedRow() {
    return "";
  }

  protected boolean isSynthetic() {
    return volumes.isSynthetic();
  }

  /** How long the traced device took over the current row, or zero if the file does not say. */
  protected long serviceNanos() {
    return 0;
  }

  /** Passes on the operations of the next row that has any; false at the end. */
  public final boolean next(Receiver next) {
    receiver = next;
    for (long before = emitted; emitted == before; ) {
      try {
        if (!step()) {
          checkAtEnd();
          return false;
        }
      } catch (BadRowException bad) {
        if (!skipBadRows) {
          throw new BadInputException(
              place() + ": " + bad.getMessage() + "; the file is read as " + format + quotedRow());
        } else if (skippedRows++ == 0) {
          firstSkipped = place() + ": " + bad.getMessage();
        }
      }
    }
    return true;
  }

  private void checkAtEnd() {
    if (emitted == 0 && skippedRows > 0) {
      throw new BadInputException(firstSkipped + "; no row could be read");
    }
    volumes.checkPicked();
  }

  /** Counts a sound row that is no read, write, flush or discard. */
  final void countOther() {
    otherRows++;
  }

  /** Takes a row whose time is {@code time} units plus {@code extraNanos}. The rest is in bytes. */
  protected final void emit(
      Op op, int volume, long time, Unit unit, long extraNanos, long offset, long size) {
    if (!volumes.isKept(volume)) {
      return;
    } else if (op == Op.OTHER) {
      otherRows++;
      return;
    } else if (size < 0
        || size > (op == Op.DISCARD ? LIMIT_DISCARD_BYTES : TraceLimits.REQUEST_BYTES)) {
      throw new BadRowException(
          "size "
              + Long.toUnsignedString(size)
              + " is more than the limit of "
              + (op == Op.DISCARD ? "1 TiB" : "1 GiB"));
    } else if (offset < 0 || offset >= (1L << TraceLimits.VOLUME_BITS) - Math.max(0, size - 1)) {
      throw new BadRowException(
          "offset " + Long.toUnsignedString(offset) + " is beyond the limit of 256 TiB");
    }
    firstTime = emitted > 0 ? firstTime : time;
    double spanNanos = Math.abs((double) (time - firstTime)) * (double) unit.factor();
    if (time < 0 || spanNanos > (double) TraceLimits.DURATION_NANOS) {
      throw new BadRowException(
          "timestamp "
              + time
              + " is more than ten years from the first, in units of "
              + unit.label());
    }
    long timeNanos = (time - firstTime) * unit.factor() + extraNanos;
    long start = volumes.base(volume) + offset;
    long end = start + size;
    // Only a discard can be longer than one piece.
    do {
      int piece = (int) Math.min(end - start, TraceLimits.REQUEST_BYTES);
      receiver.add(timeNanos, op, start, piece, serviceNanos());
      start += piece;
    } while (start < end);
    emitted++;
  }

  /** Takes a flush, whose time is as for {@link #emit}. */
  protected final void emitFlush(int volume, long time, Unit unit, long extraNanos) {
    emit(Op.FLUSH, volume, time, unit, extraNanos, 0, 0);
  }

  /** What was read so far, with the counts of the caller, which sorts the requests. */
  public final ReadSummary summary(long reordered, long leftUnsorted) {
    return new ReadSummary(
        format,
        assumed() + volumes.remark(),
        isSynthetic(),
        volumes.firstNames(),
        skippedRows,
        firstSkipped,
        otherRows,
        reordered,
        leftUnsorted);
  }

  public void close() {
    input.close();
  }
}
