package io.tierwise.edge.volume;

import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.serving.RequestHandler;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.Op;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.BitSet;
import java.util.SplittableRandom;

/** Replays traces on a scratch volume in real time, and is the only thing that overwrites one. */
public final class ScratchReplay {

  private static final int CHUNK_BYTES = RequestHandler.PIECE_BYTES;

  private final Volume volume;
  private final ByteBuffer noise = BlockDevice.alignedBuffer(CHUNK_BYTES);
  private final BitSet filled = new BitSet();

  public ScratchReplay(Volume volume) {
    if (!volume.config().scratch()) {
      throw new BadInputException(
          "replaying a trace overwrites a volume, and this one was not created with --scratch");
    }
    this.volume = volume;
    new SplittableRandom(1).longs(CHUNK_BYTES / Long.BYTES).forEach(noise::putLong);
  }

  /** Puts every page at home with no history, and hands the volume to a policy. */
  public StorageHost start(Trace trace, Timing timing, String policyName, Policy policy) {
    try {
      BitSet needed = chunksTouched(trace, false);
      volume.use("none", new Policy() {});
      // Fills what the trace touches, because reading a hole would not reach the device.
      needed.andNot(filled);
      for (int chunk = needed.nextSetBit(0); chunk >= 0; chunk = needed.nextSetBit(chunk + 1)) {
        long offset = (long) chunk * CHUNK_BYTES;
        volume.write(
            offset, noise.clear().limit((int) Math.min(CHUNK_BYTES, volume.sizeBytes() - offset)));
        filled.set(chunk);
      }
      filled.andNot(chunksTouched(trace, true));
      volume.forgetEverything();
      volume.use(policyName, policy);
      return new ReplayRun(volume, timing, noise);
    } catch (IOException e) {
      throw new UncheckedIOException(e.getMessage(), e);
    }
  }

  /**
   * The chunks that the trace's requests touch, or with {@code discards} those that its discards
   * do.
   */
  private BitSet chunksTouched(Trace trace, boolean discards) {
    BitSet chunks = new BitSet();
    try (TraceReader reader = trace.open()) {
      while (reader.nextOperation()) {
        long end = reader.offset() + reader.size();
        if (reader.op().isTransfer() && end > volume.sizeBytes()) {
          String reach =
              reader.offset() >> TraceReader.VOLUME_BITS > 0
                  ? "has several volumes"
                  : "reaches " + Bytes.format(end);
          throw new BadInputException(
              trace.name()
                  + ": "
                  + reach
                  + ", and does not fit a volume of "
                  + Bytes.format(volume.sizeBytes()));
        } else if ((reader.op() == Op.DISCARD) == discards
            && reader.offset() < volume.sizeBytes()) {
          int first = (int) reader.firstPage(CHUNK_BYTES);
          chunks.set(first, first + reader.pages(CHUNK_BYTES));
        }
      }
    }
    return chunks;
  }
}
