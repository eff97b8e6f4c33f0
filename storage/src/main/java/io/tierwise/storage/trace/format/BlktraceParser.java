package io.tierwise.storage.trace.format;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.io.BadRowException;
import io.tierwise.storage.trace.io.TraceInput;
import io.tierwise.storage.trace.io.Unit;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.PriorityQueue;

/** blktrace's binary records, in either byte order, with the files of all CPUs merged by time. */
public final class BlktraceParser extends RequestParser {
  private static final int MAGIC = 0x65617407;
  private static final int RECORD_BYTES = 48;

  // Offsets in struct blk_io_trace.
  private static final int TIME_AT = 8;
  private static final int SECTOR_AT = 16;
  private static final int BYTES_AT = 24;
  private static final int ACTION_AT = 28;
  private static final int DEVICE_AT = 36;
  private static final int PAYLOAD_LENGTH_AT = 46;

  // Bits of the action.
  private static final int WRITE = 2 << 16;
  private static final int FLUSH = 4 << 16;
  private static final int SCSI_COMMAND = 1 << 25;
  private static final int NOTIFY = 1 << 26;
  private static final int DISCARD = 1 << 29;
  private static final int FUA = 1 << 31;

  /** One CPU's file. While it is in the queue, its buffer stands at a whole record. */
  private static final class Cpu {
    final TraceInput input;
    final ByteBuffer buffer = ByteBuffer.allocate(RECORD_BYTES + (1 << 16)).limit(0);
    long records;
    long timeNanos;

    Cpu(TraceInput input) {
      this.input = input;
    }
  }

  private final List<Cpu> cpus = new ArrayList<>();
  private final Deque<Cpu> toAdvance = new ArrayDeque<>();
  private final PriorityQueue<Cpu> ready =
      new PriorityQueue<>(Comparator.comparingLong(cpu -> cpu.timeNanos));
  private final List<Path> files;
  private final BlockEvent event;
  private Cpu current;

  /** {@code input} is the first of the {@code files}, already open. */
  public BlktraceParser(TraceInput input, TraceOptions options, List<Path> files) {
    super("blktrace", input, options);
    this.files = files;
    current = new Cpu(input);
    cpus.add(current);
    try {
      files.stream().skip(1).forEach(file -> cpus.add(new Cpu(TraceInput.open(file))));
    } catch (RuntimeException e) {
      close();
      throw e;
    }
    toAdvance.addAll(cpus);
    event =
        BlockEvent.choose(
            options.event(), each -> cpus.stream().anyMatch(cpu -> occurs(each, cpu.input.head())));
  }

  public static boolean fits(TraceInput input) {
    return input.head().limit() >= Integer.BYTES && startsRecord(input.head(), 0);
  }

  /** Whether a record starts here. If so, the buffer is left in the byte order of that record. */
  private static boolean startsRecord(ByteBuffer buffer, int at) {
    return buffer.order(ByteOrder.LITTLE_ENDIAN).getInt(at) == MAGIC
        || buffer.order(ByteOrder.BIG_ENDIAN).getInt(at) == MAGIC;
  }

  private static boolean occurs(BlockEvent event, ByteBuffer head) {
    for (int at = 0;
        at + RECORD_BYTES <= head.limit() && startsRecord(head, at);
        at += length(head, at)) {
      if (is(event, head.getInt(at + ACTION_AT))) {
        return true;
      }
    }
    return false;
  }

  private static boolean is(BlockEvent event, int action) {
    return (action & NOTIFY) == 0 && (action & 0xff) == event.action;
  }

  private static int length(ByteBuffer buffer, int at) {
    return RECORD_BYTES + buffer.getChar(at + PAYLOAD_LENGTH_AT);
  }

  @Override
  protected boolean step() {
    while (!toAdvance.isEmpty()) {
      current = toAdvance.remove();
      advance(current);
    }
    if (ready.isEmpty()) {
      return false;
    }
    current = ready.remove();
    toAdvance.add(current);
    ByteBuffer buffer = current.buffer;
    int at = buffer.position();
    buffer.position(at + length(buffer, at));
    int action = buffer.getInt(at + ACTION_AT);
    if (is(event, action)) {
      take(buffer, at, action);
    }
    return true;
  }

  private void take(ByteBuffer buffer, int at, int action) {
    long size = Integer.toUnsignedLong(buffer.getInt(at + BYTES_AT));
    int volume = volumes.ofDevice(buffer.getInt(at + DEVICE_AT));
    if ((action & FLUSH) != 0) {
      emitFlush(volume, current.timeNanos, Unit.NANOS, 0);
      if (size == 0) {
        return;
      }
    }
    Op op =
        size == 0 || (action & SCSI_COMMAND) != 0
            ? Op.OTHER
            : (action & DISCARD) != 0 ? Op.DISCARD : (action & WRITE) != 0 ? Op.WRITE : Op.READ;
    long offset = Unit.SECTORS.toBytes(buffer.getLong(at + SECTOR_AT));
    emit(op, volume, current.timeNanos, Unit.NANOS, 0, offset, size);
    if (op == Op.WRITE && (action & FUA) != 0) {
      emitFlush(volume, current.timeNanos, Unit.NANOS, 0);
    }
  }

  private void advance(Cpu cpu) {
    ByteBuffer buffer = cpu.buffer;
    cpu.records++;
    boolean whole = cpu.input.require(buffer, RECORD_BYTES);
    if (whole && !startsRecord(buffer, buffer.position())) {
      // No later record can be found, so skipping this one would drop the rest uncounted.
      throw new BadInputException(place() + ": is not a blktrace record of version 7");
    } else if (whole && cpu.input.require(buffer, length(buffer, buffer.position()))) {
      cpu.timeNanos = buffer.getLong(buffer.position() + TIME_AT);
      ready.add(cpu);
    } else if (buffer.hasRemaining()) {
      throw new BadRowException("is cut short");
    }
  }

  @Override
  protected String place() {
    return current.input.name() + " record " + current.records;
  }

  @Override
  protected String assumed() {
    return event.assumed()
        + ", size in bytes, time in ns"
        + (cpus.size() > 1 ? "; " + cpus.size() + " per-CPU files merged" : "")
        + BlktraceFiles.missingWarning(files);
  }

  @Override
  public void close() {
    cpus.forEach(cpu -> cpu.input.close());
  }
}
