package io.tierwise.edge.volume;

/** All of a volume's buffers for pages on their way: at most 40 MiB. Any thread may call it. */
final class Scratch {
  static final int SMALL_PAGES = 8;
  static final int COPY_PAGES = 64;

  /** For requests whose own buffers cannot be used. One is taken before the request is planned. */
  final BufferPool small = new BufferPool(256, SMALL_PAGES * Device.PAGE);

  final BufferPool large = new BufferPool(16, Transfer.MOST_PAGES * Device.PAGE);

  /** For moves. Whoever holds one waits only for devices, so a plan may wait for it. */
  final BufferPool copies = new BufferPool(64, COPY_PAGES * Device.PAGE);
}
