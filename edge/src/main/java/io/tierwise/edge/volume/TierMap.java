package io.tierwise.edge.volume;

import it.unimi.dsi.fastutil.ints.IntCollection;
import it.unimi.dsi.fastutil.ints.IntOpenHashSet;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Which page each slot of one faster tier holds, and the writing of that to the tier. */
final class TierMap {
  private final long[] cells;
  private final Device device;
  private final MapArea area;
  private final MapCopy copy;
  private final IntOpenHashSet unwritten = new IntOpenHashSet();
  private volatile long commit;
  private boolean owed;
  private long dirtyCells;
  private volatile long storedDirtyCells;

  /** After a failed write, nobody knows what a recovery would find. */
  private boolean inDoubt;

  TierMap(long[] cells, long commit, Device device, MapArea area, MapCopy copy) {
    this.cells = cells;
    this.commit = commit;
    this.device = device;
    this.area = area;
    this.copy = copy;
  }

  long[] cells() {
    return cells;
  }

  /** The number of the last commit that is durable. Any thread may ask. */
  long commit() {
    return commit;
  }

  /** How many pages the last commit has as dirty. Any thread may ask. */
  long storedDirtyPages() {
    return storedDirtyCells;
  }

  MapCopy copy() {
    return copy;
  }

  void set(int slot, long cell) {
    if (cells[slot] != cell) {
      owed |= Cell.isDirty(cells[slot]) || Cell.isDirty(cell);
      dirtyCells += (Cell.isDirty(cell) ? 1 : 0) - (Cell.isDirty(cells[slot]) ? 1 : 0);
      cells[slot] = cell;
      unwritten.add(slot);
    }
  }

  /**
   * Whether an unwritten change concerns a dirty page. No other change has to be durable, since a
   * recovery reads clean pages from home.
   */
  boolean isOwed() {
    return owed;
  }

  /** Makes the changes durable. The data that they point to must be so already. */
  void write() throws IOException {
    if (unwritten.isEmpty()) {
      return;
    }
    boolean appends = !inDoubt && area.fits(unwritten.size());
    inDoubt = true;
    if (appends) {
      area.append(commit + 1, unwritten, cells);
      device.flush();
    } else {
      area.snapshot(commit + 1, false, cells);
    }
    written(false, unwritten);
  }

  /** Writes the whole map, saying whether the volume is being stopped in order. */
  void writeWhole(boolean closed) throws IOException {
    dirtyCells = Arrays.stream(cells).filter(Cell::isDirty).count();
    inDoubt = true;
    area.snapshot(commit + 1, closed, cells);
    written(closed, null);
  }

  private void written(boolean closed, @Nullable IntCollection slots) throws IOException {
    inDoubt = false;
    commit = commit() + 1;
    copy.follow(commit, closed, slots, cells);
    storedDirtyCells = dirtyCells;
    owed = false;
    unwritten.clear();
    unwritten.trim(16);
  }
}
