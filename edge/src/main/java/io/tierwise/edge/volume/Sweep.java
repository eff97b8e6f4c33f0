package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Pins;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Tiers;
import it.unimi.dsi.fastutil.longs.LongArrayList;

/**
 * Brings pinned pages to their tiers, and those of a tier that is being detached home, in address
 * order. Pages that cannot be copied are left. It runs under the engine's lock.
 */
final class Sweep implements Policy {
  static final int NO_TIER = -1;

  private final Engine engine;
  private final Pins pins;
  private final int leaving;
  private final LongArrayList misplaced = new LongArrayList();
  private int next;
  private volatile boolean finished;

  Sweep(Engine engine, Pins pins, int leaving) {
    this.leaving = leaving;
    this.engine = engine;
    this.pins = pins;
  }

  /** Whether a whole pass has found every pinned page in place. */
  boolean isFinished() {
    return finished;
  }

  @Override
  public void migrate(Moves moves) {
    Tiers tiers = engine.tiers();
    if (next == misplaced.size()) {
      findMisplaced(tiers);
    }
    // A page that is busy or finds no room now is found again by the next pass.
    for (int seen = 0; next < misplaced.size() && seen < Engine.LIMIT_BATCH_PAGES; seen++) {
      long page = misplaced.getLong(next);
      int tier = tiers.page(page).tier() == leaving ? tiers.home() : pins.tierOf(page);
      if (tier != Pins.UNPINNED && tiers.page(page).tier() != tier) {
        if (tiers.free(tier) == 0) {
          moves.move(tiers.oldest(tier), tiers.home());
        }
        if (!moves.move(page, tier) && moves.size() > 0) {
          return;
        }
      }
      next++;
    }
  }

  private void findMisplaced(Tiers tiers) {
    misplaced.clear();
    next = 0;
    engine.residents(
        (page, tier, slot, clean) -> {
          if ((tier == leaving || pins.tierOf(page) == tiers.home()) && !engine.isFaulty(page)) {
            misplaced.add(page);
          }
        });
    for (Pins.Range range : pins.ranges()) {
      for (long page = range.firstPage();
          range.tier() != tiers.home() && page < range.endPage();
          page++) {
        if (tiers.page(page).tier() != range.tier() && !engine.isFaulty(page)) {
          misplaced.add(page);
        }
      }
    }
    misplaced.unstableSort(null);
    // Plans that began before the pins were set may still bring pages to the wrong tier.
    finished = misplaced.isEmpty() && !engine.hasPlansFromOldPins();
  }
}
