package io.tierwise.storage.engine;

import java.util.Arrays;

/**
 * Reads or writes that may all be under way at once, with those to the slowest tier first. Each is
 * one stretch of a device and of a buffer, in blocks.
 */
public final class Calls {
  private int size;
  private int[] tier = new int[16];
  private long[] address = new long[16];
  private int[] at = new int[16];
  private int[] blocks = new int[16];
  private boolean[] overlay = new boolean[16];
  private boolean overlays;

  Calls() {}

  public int size() {
    return size;
  }

  public int tier(int call) {
    return tier[call];
  }

  /** Where it starts on the device, counted from the first slot. */
  public long address(int call) {
    return address[call];
  }

  /** Where it starts in the buffer. */
  public int at(int call) {
    return at[call];
  }

  public int blocks(int call) {
    return blocks[call];
  }

  /** Whether a read of home passes over the same part of the buffer, and this one must win. */
  public boolean isOverlay(int call) {
    return overlay[call];
  }

  public boolean hasOverlays() {
    return overlays;
  }

  int end(int call) {
    return at[call] + blocks[call];
  }

  void clear() {
    size = 0;
    overlays = false;
  }

  /**
   * Joins it to the last call if at most {@code gap} blocks lie between, there as in the buffer.
   */
  void add(int onTier, long from, int inBuffer, int count, int gap, boolean over) {
    int last = size - 1;
    if (last >= 0
        && tier[last] == onTier
        && overlay[last] == over
        && from - address[last] == inBuffer - at[last]
        && inBuffer - end(last) <= gap) {
      blocks[last] = inBuffer + count - at[last];
      return;
    }
    if (size == tier.length) {
      tier = Arrays.copyOf(tier, 2 * size);
      address = Arrays.copyOf(address, 2 * size);
      at = Arrays.copyOf(at, 2 * size);
      blocks = Arrays.copyOf(blocks, 2 * size);
      overlay = Arrays.copyOf(overlay, 2 * size);
    }
    tier[size] = onTier;
    address[size] = from;
    at[size] = inBuffer;
    blocks[size] = count;
    overlay[size++] = over;
    overlays |= over;
  }
}
