package io.tierwise.edge.format;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.PageParts;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongPredicate;

/**
 * Where a stopped volume's pages are, in any format.
 *
 * @param devices every tier, fastest first
 * @param cells the {@link Cell}s of each faster tier
 * @param notes what is amiss but will be repaired when the volume is next opened
 */
public record VolumeContents(
    VolumeConfig config,
    List<TierDevice> devices,
    List<long[]> cells,
    boolean stopped,
    ByteRanges lost,
    List<String> notes) {

  public void forEach(Engine.Holding visitor) {
    PageParts parts = config.parts();
    for (int tier = 0; tier < cells.size(); tier++) {
      long[] ofTier = cells.get(tier);
      for (int slot = 0; slot < ofTier.length; slot++) {
        if (Cell.holdsPage(ofTier[slot])) {
          int held = Cell.held(ofTier[slot], parts);
          visitor.at(
              Cell.page(ofTier[slot]), tier, slot, held, Cell.isDirty(ofTier[slot]) ? held : 0);
        }
      }
    }
  }

  /** Tells a new engine which slots hold pages, and which it must never use. */
  public void restoreInto(Engine engine) {
    engine.restore(this::forEach);
    for (int tier = 0; tier < cells.size(); tier++) {
      engine.reserve(tier, config.geometry(tier).reservedSlots());
      for (int slot : Cell.slots(cells.get(tier), cell -> cell == Cell.RETIRED).toArray()) {
        engine.retire(tier, slot);
      }
    }
  }

  public long count(int tier, LongPredicate kind) {
    return Arrays.stream(cells.get(tier)).filter(kind).count();
  }

  public boolean any(LongPredicate kind) {
    return cells.stream().flatMapToLong(Arrays::stream).anyMatch(kind);
  }
}
