package io.tierwise.edge.volume;

import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.serving.Transfer;
import io.tierwise.storage.device.Caching;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;

/** Something that is done with a volume, during which a fault can strike. */
enum Story {
  WRITE_BACK(Rig.CONFIG),
  TWO_TIERS(Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES))),
  /** A bandwidth controller cleans pages in place. */
  PACED(Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES))),
  WRITE_THROUGH(Rig.CONFIG.with(new Caching(Caching.Mode.WRITE_THROUGH, Caching.NEVER, 1), true)),
  DIRTY_LIMIT(Rig.CONFIG.with(new Caching(Caching.Mode.WRITE_BACK, 0, 0.3), true)),
  UPGRADE_STOPPED(null),
  UPGRADE_CRASHED(null),
  UPGRADE_TWO_STOPPED(null),
  UPGRADE_TWO_CRASHED(null),
  DETACH(Rig.CONFIG),
  DETACH_LOST(Rig.CONFIG),
  ATTACH(Rig.config(Rig.tier("a", 18), Rig.tier(Rig.HOME, Rig.PAGES))),
  GROW(Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES - 8)));

  @SuppressWarnings("ImmutableEnumChecker")
  private final VolumeConfig config;

  Story(VolumeConfig config) {
    this.config = config;
  }

  /** The volume before the story. */
  Rig rig(int pageBytes) throws IOException {
    Rig rig =
        config == null
            ? Rig.released(
                name().contains("TWO") ? 2 : 1, name().endsWith("STOPPED") ? "stopped" : "crashed")
            : Rig.formatted(Rig.withPages(config, pageBytes));
    if (this == ATTACH) {
      rig.add("b", Rig.blocks("b", 26, pageBytes) * 4096L, -1);
    } else if (this == GROW) {
      // The device was enlarged, and its new part holds what somebody else left there.
      Arrays.fill(
          rig.add(Rig.HOME, Rig.blocks(Rig.HOME, Rig.PAGES, pageBytes) * 4096L, -1).content(),
          0,
          (int) rig.description().sizeBytes(),
          (byte) 0);
    }
    return rig;
  }

  boolean upgrades() {
    return config == null;
  }

  /** Older formats have no checksums, so what is in them is taken as it is found. */
  boolean allows(Fault fault) {
    return !upgrades() || !fault.corrupts();
  }

  /** The volumes of older formats have small pages. */
  boolean allows(int pageBytes) {
    return config != null || pageBytes == 4096;
  }

  int firstVersion() {
    return config == null ? 1 : 0;
  }

  /**
   * The part of it that is done while the volume serves. It may be called again after a failure.
   */
  void whileServing(Volume volume, Rig rig, Model model) throws IOException {
    if (this == PACED) {
      for (int batch = 0; batch < 4; batch++) {
        volume.gate.runUnlocked(
            stack -> stack.writeBack(true).batch(new Transfer(stack.devices, stack.state), 0));
      }
    } else if (this == DETACH && volume.config().tiers().size() == 3) {
      volume.detach(Path.of("a"), false);
    } else if (this == DETACH_LOST && volume.config().tiers().size() == 3) {
      model.excuse(volume.dirtyRanges());
      rig.disk("a")
          .badBlocks
          .addAll(
              List.of(
                  2L * volume.config().parts().pageBlocks(),
                  4L * volume.config().parts().pageBlocks()));
      volume.detach(Path.of("a"), true);
    } else if (this == ATTACH && volume.config().tiers().size() == 2) {
      Rig.attach(
          volume,
          Rig.tier("b", Rig.blocks("b", 26, volume.config().pageBytes())),
          rig.disk("b"),
          1);
    } else if (this == GROW) {
      volume.grow(0, false, true);
    }
  }
}
