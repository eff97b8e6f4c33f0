package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import io.tierwise.edge.volume.internal.device.ByteRanges;
import io.tierwise.edge.volume.internal.device.Device;
import io.tierwise.edge.volume.internal.device.TierDevice;
import io.tierwise.edge.volume.internal.serving.DeviceErrors;
import io.tierwise.edge.volume.internal.serving.Losses;
import io.tierwise.edge.volume.internal.serving.SharedEngine;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * Finds a volume's holes: those of the slowest tier that no dirty page and no lost range covers.
 */
final class Allocation {

  /** Bounds the time that one answer takes. */
  private static final long LIMIT_BYTES = 1L << 30;

  private Allocation() {}

  /** As {@link BlockDevice#allocation}. */
  static List<BlockDevice.Stretch> of(
      Assembly assembly, Losses losses, DeviceErrors faults, long offset, long length, int most) {
    long end = offset + Math.min(length, LIMIT_BYTES);
    SharedEngine engine = assembly.engine;
    TierDevice home = assembly.devices.get(assembly.devices.home());
    int revision = engine.revision();
    // Dirty pages first, since one that goes home meanwhile is then found there.
    ByteRanges data = dirtyPages(engine, offset, end, assembly.config.pageBytes());
    // A write that home has dropped would look like a hole.
    try {
      home.flushPages();
    } catch (IOException e) {
      faults.add(e);
    }
    data.addAll(losses.within(offset, end));
    addHomeData(home.raw(), offset, end, most, data);
    if (assembly.devices.hasDoubts() || engine.revision() != revision) {
      data.add(offset, end);
    }
    List<BlockDevice.Stretch> stretches = new ArrayList<>();
    long at = offset;
    for (Extent range : data.within(offset, end).list()) {
      stretches.add(new BlockDevice.Stretch(range.offset() - at, true));
      stretches.add(new BlockDevice.Stretch(range.length(), false));
      at = range.offset() + range.length();
    }
    stretches.add(new BlockDevice.Stretch(end - at, true));
    return stretches.stream().filter(stretch -> stretch.length() > 0).limit(most).toList();
  }

  /** Past {@code most} stretches the answer is cut off anyway, so the rest counts as data. */
  private static void addHomeData(Device home, long offset, long end, int most, ByteRanges data) {
    long start = home.nextData(offset);
    for (int found = 0; start >= 0 && start < end; found++) {
      long hole = found < most ? Math.min(end, home.nextHole(start)) : end;
      data.add(start, hole);
      start = home.nextData(Math.max(start + 1, hole));
    }
  }

  private static ByteRanges dirtyPages(SharedEngine engine, long offset, long end, int pageBytes) {
    long first = offset / pageBytes;
    BitSet found = new BitSet();
    engine.forEachPage(
        first,
        (end + pageBytes - 1) / pageBytes,
        (locked, page) -> found.set((int) (page - first), !locked.tiers().page(page).isClean()));
    ByteRanges dirty = new ByteRanges();
    for (int page = found.nextSetBit(0);
        page >= 0;
        page = found.nextSetBit(found.nextClearBit(page))) {
      dirty.add((first + page) * pageBytes, (first + found.nextClearBit(page)) * pageBytes);
    }
    return dirty;
  }
}
