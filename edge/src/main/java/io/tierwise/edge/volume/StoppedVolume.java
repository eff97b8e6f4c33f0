package io.tierwise.edge.volume;

import io.tierwise.edge.BlockDevice;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.input.BadInputException;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import java.io.Closeable;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.function.LongConsumer;

/** A volume that no daemon serves, locked for looking after. One thread at a time. */
public final class StoppedVolume implements Closeable {
  private static final int MOST_PROBLEMS = 100;

  private final Path folder;
  private final VolumeFiles files;
  private final Media media;

  private StoppedVolume(Path folder, VolumeFiles files, Media media) {
    this.folder = folder;
    this.files = files;
    this.media = media;
  }

  /** Verifies the description, the map and the tiers' identities, and writes nothing. */
  public static StoppedVolume open(Path folder) throws IOException {
    return open(folder, VolumeConfig.read(folder), false);
  }

  private static StoppedVolume open(Path folder, VolumeConfig config, boolean trustHome)
      throws IOException {
    VolumeFiles files = VolumeFiles.lock(folder);
    try {
      return new StoppedVolume(folder, files, files.media(config, trustHome));
    } catch (IOException | RuntimeException e) {
      files.close();
      throw e;
    }
  }

  /**
   * Points a volume at its tiers' new paths, or with none given at the old ones.
   *
   * @param trustHome take the slowest tier as the right one, although it cannot be recognised
   */
  public static void relocate(Path folder, List<Path> paths, boolean trustHome) throws IOException {
    VolumeConfig config = VolumeConfig.read(folder);
    List<VolumeConfig.Tier> tiers = new ArrayList<>(config.tiers());
    if (!paths.isEmpty() && paths.size() != tiers.size()) {
      throw new BadInputException(
          folder + ": has " + tiers.size() + " tiers; give a path for each, fastest first");
    }
    for (int tier = 0; tier < paths.size(); tier++) {
      VolumeConfig.Tier old = tiers.get(tier);
      tiers.set(
          tier,
          new VolumeConfig.Tier(
              VolumeConfig.storedPath(folder, paths.get(tier)), old.bytes(), old.device()));
    }
    try (StoppedVolume volume = open(folder, config.with(tiers, config.homeMark()), trustHome)) {
      if (trustHome) {
        // Its pages may differ from their clean copies now, so the faster tiers' pages win.
        volume.media.start();
        volume.media.stop();
      }
    }
    Path home = folder.resolve(tiers.get(tiers.size() - 1).path());
    config
        .with(tiers, trustHome ? HomeMark.put(home, config.id()) : config.homeMark())
        .write(folder);
  }

  public VolumeStatus status() {
    VolumeConfig config = media.config();
    Engine engine = new Engine(config.layout(), (plan, step) -> {});
    media.map().placements().forEach(engine::restore);
    List<VolumeStatus.Tier> tiers = VolumeStatus.tiers(config, engine);
    String state =
        media.map().header().homePrint() == Snapshots.Header.IN_USE ? "interrupted" : "stopped";
    return new VolumeStatus(
        state,
        config.sizeBytes(),
        config.scratch(),
        "",
        VolumeStatus.away(tiers),
        tiers,
        0,
        0,
        0,
        0,
        "",
        0);
  }

  /**
   * Reads every page on the faster tiers and compares the clean ones with their copies at home.
   * Returns the first problems; {@code progress} is told how many pages are done.
   */
  public List<String> check(LongConsumer progress) {
    Layout layout = media.config().layout();
    TierDevices devices = new TierDevices(media.tiers());
    ByteBuffer here = BlockDevice.alignedBuffer(Device.PAGE);
    ByteBuffer atHome = BlockDevice.alignedBuffer(Device.PAGE);
    LongOpenHashSet seen = new LongOpenHashSet();
    List<String> problems = new ArrayList<>();
    media
        .map()
        .placements()
        .forEach(
            (page, tier, slot, clean) -> {
              try {
                if (page >= layout.homePages() || !seen.add(page)) {
                  throw new IOException("the map has it twice or beyond the volume's end");
                }
                devices.read(tier, slot, here.clear());
                if (clean) {
                  devices.read(layout.home(), page, atHome.clear());
                  if (!here.flip().equals(atHome.flip())) {
                    throw new IOException("it differs from its copy on the slowest tier");
                  }
                }
              } catch (IOException e) {
                if (problems.size() < MOST_PROBLEMS) {
                  problems.add(
                      "offset " + page * Device.PAGE + " on tier " + tier + ": " + e.getMessage());
                }
              }
              progress.accept(seen.size());
            });
    return problems;
  }

  /**
   * Measures every tier without changing its data, and keeps the result for the volume's policies.
   */
  public VolumeConfig calibrate(IntConsumer measuring) throws IOException {
    VolumeConfig config = media.config();
    List<VolumeConfig.Tier> tiers = new ArrayList<>();
    for (VolumeConfig.Tier tier : config.tiers()) {
      measuring.accept(tiers.size());
      DeviceSpec speed =
          Probe.THOROUGH.measure(
              media.tiers().get(tiers.size()), tier.bytes(), tier.device().name());
      tiers.add(new VolumeConfig.Tier(tier.path(), tier.bytes(), speed));
    }
    VolumeConfig measured = config.with(tiers, config.homeMark());
    measured.write(folder);
    return measured;
  }

  @Override
  public void close() throws IOException {
    files.close();
  }
}
