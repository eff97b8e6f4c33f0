package io.tierwise.edge.device;

import io.tierwise.storage.engine.Route;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A bounded number of buffers, in four sizes, for data on its way between devices and clients. The
 * holder of one waits only for devices, so a thread that holds a plan can wait for one without a
 * deadlock. Any thread may call it.
 */
public final class StagingBuffers {
  public static final int LARGEST_BYTES = 4 << 20;

  /** Moves are copied in pieces of this size, which holds the largest page. */
  public static final int COPY_BYTES = Route.COPY_BYTES;

  private final List<BufferPool> pools;

  /** The arguments are the numbers of buffers of 32 KiB, 256 KiB, 1 MiB and 4 MiB. */
  public StagingBuffers(int small, int medium, int large, int largest) {
    pools =
        List.of(
            new BufferPool(small, 32 << 10),
            new BufferPool(medium, 256 << 10),
            new BufferPool(large, COPY_BYTES),
            new BufferPool(largest, LARGEST_BYTES));
  }

  public ByteBuffer take(int bytes) {
    return poolFor(bytes).take();
  }

  /** Returns null if none is free. A thread that holds a buffer must not wait for a second. */
  public @Nullable ByteBuffer poll(int bytes) {
    return poolFor(bytes).poll();
  }

  public void giveBack(@Nullable ByteBuffer buffer) {
    if (buffer != null) {
      poolFor(buffer.capacity()).giveBack(buffer);
    }
  }

  /** Gives up a buffer that a hung device may still use. Another is made in its place. */
  void abandon(ByteBuffer buffer) {
    poolFor(buffer.capacity()).abandon();
  }

  private BufferPool poolFor(int bytes) {
    int pool = 0;
    while (pools.get(pool).bytes < bytes) {
      pool++;
    }
    return pools.get(pool);
  }
}
