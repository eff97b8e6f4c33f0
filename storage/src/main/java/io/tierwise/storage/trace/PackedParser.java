package io.tierwise.storage.trace;

import io.tierwise.storage.trace.format.RequestParser;
import io.tierwise.storage.trace.format.TraceOptions;
import io.tierwise.storage.trace.io.TraceInput;
import io.tierwise.storage.trace.io.Unit;

/** Reads a user's file in the binary form like any other format, so that a volume can be picked. */
final class PackedParser extends RequestParser {
  /** Added to every time, since those of an unsorted trace can be negative. */
  private static final long TIME_BIAS_NANOS = 1L << 62;

  private final PackedReader packed;

  PackedParser(TraceInput input, TraceOptions options) {
    super("binary", input, options);
    packed = new PackedReader(input.name(), input);
  }

  @Override
  protected boolean step() {
    if (!packed.nextOperation()) {
      return false;
    }

    int volume = volumes.ofNumber(packed.offset() >>> TraceReader.VOLUME_BITS);
    long offset = packed.offset() & ((1L << TraceReader.VOLUME_BITS) - 1);
    emit(
        packed.op(),
        volume,
        packed.timeNanos() + TIME_BIAS_NANOS,
        Unit.NANOS,
        0,
        offset,
        packed.size());
    return true;
  }

  @Override
  protected long serviceNanos() {
    return packed.serviceNanos();
  }

  @Override
  protected String place() {
    return input.name() + ": damaged binary trace";
  }

  @Override
  protected String assumed() {
    return "time in ns, offset and size in bytes";
  }

  @Override
  protected boolean isSynthetic() {
    return packed.reading().synthetic();
  }
}
