package io.tierwise.edge.volume.internal.serving;

import io.tierwise.edge.volume.internal.device.BufferPool;
import io.tierwise.edge.volume.internal.format.PageSize;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * All of a volume's buffers for data on its way: at most 64 MiB. Whoever holds one waits only for
 * devices, so a plan may wait for it. Any thread may call it.
 */
final class Scratch {
  static final int LARGEST_BYTES = 4 << 20;

  /** Moves are copied in pieces of this size. */
  static final int COPY_BYTES = PageSize.LARGEST;

  private final List<BufferPool> pools =
      List.of(
          new BufferPool(256, 32 << 10),
          new BufferPool(64, 256 << 10),
          new BufferPool(16, COPY_BYTES),
          new BufferPool(6, LARGEST_BYTES));

  ByteBuffer take(int bytes) {
    return poolFor(bytes).take();
  }

  /** Null if it would have to wait, which one that holds a buffer must not. */
  @Nullable ByteBuffer poll(int bytes) {
    return poolFor(bytes).poll();
  }

  void giveBack(@Nullable ByteBuffer buffer) {
    if (buffer != null) {
      poolFor(buffer.capacity()).giveBack(buffer);
    }
  }

  private BufferPool poolFor(int bytes) {
    int pool = 0;
    while (pools.get(pool).bytes < bytes) {
      pool++;
    }
    return pools.get(pool);
  }
}
