package io.tierwise.edge.volume;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.util.List;

/** A volume's devices and its stored map, verified to belong together. */
record Media(VolumeConfig config, List<Device> tiers, StoredMap map) {
  /** Reads the map and checks every tier against it, writing nothing. */
  static Media verify(
      VolumeConfig config, List<Device> tiers, Device mapDevice, String mapName, boolean trustHome)
      throws IOException {
    Media media = new Media(config, tiers, StoredMap.load(mapDevice, config, mapName));
    for (int tier = 0; tier < tiers.size() - 1; tier++) {
      media.verifyLabel(tier);
    }
    long print = media.map.header().homePrint();
    // Once drained, the slowest tier is the user's to change.
    if (!trustHome
        && print != Snapshots.Header.IN_USE
        && !media.map.placements().isEmpty()
        && print != media.homePrint()) {
      throw wrongHome(
          config, "was changed or swapped while the volume was stopped and not drained");
    }
    return media;
  }

  static BadInputException wrongHome(VolumeConfig config, String cause) {
    return new BadInputException(
        config.tiers().get(config.tiers().size() - 1).path()
            + ": "
            + cause
            + "; if it is the right one, run 'tierwise volume relocate --trust-slowest'");
  }

  /**
   * Starts an epoch. From here until {@link #stop}, a crash leaves every page counted as written.
   */
  void start() throws IOException {
    map.flush();
    long epoch = map.header().epoch() + 1;
    for (int tier = 0; tier < tiers.size() - 1; tier++) {
      new TierLabel(config.id(), tier, epoch).write(tiers.get(tier));
    }
    map.placements().markAllDirty();
    map.snapshot(epoch, Snapshots.Header.IN_USE);
  }

  /** Records an orderly stop. All data and changes must be durable. */
  void stop() throws IOException {
    map.snapshot(map.header().epoch(), homePrint());
  }

  private long homePrint() throws IOException {
    return HomeMark.fingerprint(tiers.get(tiers.size() - 1), config.sizeBytes() / Device.PAGE);
  }

  private void verifyLabel(int tier) throws IOException {
    TierLabel label = TierLabel.read(tiers.get(tier)).orElse(null);
    long epoch = map.header().epoch();
    String cause;
    if (label == null) {
      cause = "has no tier label: it was erased or replaced";
    } else if (!label.volume().equals(config.id())) {
      cause = "belongs to another volume";
    } else if (label.tier() != tier) {
      cause = "is tier " + label.tier() + " of this volume, not tier " + tier;
    } else if (label.epoch() < epoch) {
      cause = "is an old copy of tier " + tier;
    } else if (label.epoch() > epoch + 1) {
      // One ahead is a crash between labelling and the map's first snapshot.
      cause = "is newer than the page map, which must be an old copy";
    } else {
      return;
    }
    throw new BadInputException(
        config.tiers().get(tier).path() + ": " + cause + "; nothing was changed");
  }
}
