package io.tierwise.edge.volume;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;

/** A volume's tiers as numbered slots, with a note of which have writes that are not flushed. */
final class TierDevices {
  private final List<Device> devices;
  private final AtomicInteger unflushed = new AtomicInteger();
  private final int home;

  TierDevices(List<? extends Device> devices) {
    this.devices = List.copyOf(devices);
    this.home = devices.size() - 1;
  }

  void read(int tier, long slot, ByteBuffer into) throws IOException {
    devices.get(tier).read(position(tier, slot), into);
  }

  void write(int tier, long slot, ByteBuffer from) throws IOException {
    try {
      devices.get(tier).write(position(tier, slot), from);
    } finally {
      markUnflushed(1 << tier);
    }
  }

  boolean punchHome(long firstPage, int pages) throws IOException {
    try {
      return devices.get(home).punch(firstPage * Device.PAGE, (long) pages * Device.PAGE);
    } finally {
      markUnflushed(1 << home);
    }
  }

  /** Makes durable every write that returned before this call. One thread at a time. */
  void flush() throws IOException {
    int left = unflushed.getAndSet(0);
    try {
      for (; left != 0; left &= left - 1) {
        devices.get(Integer.numberOfTrailingZeros(left)).flush();
      }
    } finally {
      markUnflushed(left);
    }
  }

  /** Treats every tier as unflushed: a killed daemon's writes may still sit in a device's cache. */
  void flushAll() throws IOException {
    markUnflushed((1 << devices.size()) - 1);
    flush();
  }

  private void markUnflushed(int tiers) {
    if ((unflushed.get() & tiers) != tiers) {
      unflushed.accumulateAndGet(tiers, (a, b) -> a | b);
    }
  }

  /** A faster tier's first page is its label. */
  private long position(int tier, long slot) {
    return (tier == home ? slot : slot + 1) * Device.PAGE;
  }
}
