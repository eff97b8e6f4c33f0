package io.tierwise.edge.volume;

import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;

/** A small three-tier volume on crash disks, with a journal short enough to fill often. */
final class Rig {
  static final int PAGES = 48;
  static final int MAP = 3;
  static final VolumeConfig CONFIG =
      new VolumeConfig(
          new UUID(1, 2), List.of(tier(9), tier(13), tier(PAGES)), false, true, 4, "none");

  final CrashDisk.Machine machine;
  final List<CrashDisk> disks;
  private final AtomicLong clock = new AtomicLong();

  private Rig(CrashDisk.Machine machine, List<CrashDisk> disks) {
    this.machine = machine;
    this.disks = disks;
  }

  static Rig formatted() throws IOException {
    CrashDisk.Machine machine = new CrashDisk.Machine();
    List<CrashDisk> disks = new ArrayList<>();
    CONFIG.tiers().forEach(tier -> disks.add(new CrashDisk(machine, new byte[(int) tier.bytes()])));
    disks.add(new CrashDisk(machine, new byte[(int) StoredMap.sizeBytes(CONFIG)]));
    new TierLabel(CONFIG.id(), 0, 0).write(disks.get(0));
    new TierLabel(CONFIG.id(), 1, 0).write(disks.get(1));
    StoredMap.format(disks.get(MAP), CONFIG);
    machine.writes = 0;
    return new Rig(machine, disks);
  }

  Volume open() throws IOException {
    Media media =
        Media.verify(CONFIG, List.copyOf(disks.subList(0, MAP)), disks.get(MAP), "map", false);
    return new Volume(media, () -> clock.addAndGet(1_000_000), () -> {});
  }

  Rig afterCrash(Random random) {
    CrashDisk.Machine next = new CrashDisk.Machine();
    return new Rig(next, disks.stream().map(disk -> disk.afterCrash(next, random)).toList());
  }

  /** Sends pages anywhere, by every route there is. */
  static Policy restless(Random random) {
    return new Policy() {
      @Override
      public void place(Request request, Placement placement) {
        placement.all(Math.max(0, random.nextInt(4) - 1));
        if (random.nextBoolean()) {
          placement.evictToFit();
        }
      }

      @Override
      public void migrate(Moves moves) {
        for (int i = 0; i < 4; i++) {
          moves.move(random.nextInt(PAGES), random.nextInt(3));
        }
      }
    };
  }

  private static VolumeConfig.Tier tier(int pages) {
    return new VolumeConfig.Tier(
        "tier", pages * 4096L, new DeviceSpec("d", 1, 1, 1000, 1000, 1e9, 1e9, 0, null, null));
  }
}
