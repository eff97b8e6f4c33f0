package io.tierwise.edge.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.VolumeStorage;
import io.tierwise.edge.media.FormatOne;
import io.tierwise.edge.media.Overrides;
import io.tierwise.edge.media.TierSet;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/**
 * A small volume's folder and tiers on simulated disks. Its journals are short enough to fill
 * often.
 */
final class Rig implements VolumeStorage {
  static final int PAGES = 48;
  static final String HOME = "home";
  static final String FOLDER = "";
  static final VolumeConfig CONFIG = config(tier("a", 18), tier("b", 26), tier(HOME, PAGES));

  final Machine machine = new Machine();

  private final Map<String, SimulatedDisk> tiers = new TreeMap<>();
  private final Map<String, SimulatedDisk> folder = new TreeMap<>();

  /** Stands for the writing of the description, which is whole or not at all. */
  private final SimulatedDisk describing = new SimulatedDisk(machine, new byte[0], true);

  private VolumeConfig description;

  /** Its speed makes a call worth three blocks, so that requests pass over short stretches. */
  static VolumeConfig.Tier tier(String name, int blocks) {
    return new VolumeConfig.Tier(
        name,
        blocks * 4096L,
        new DeviceSpec("d", 14, 14, 1000, 1000, 1e9, 1e9, 0, null, null, false),
        UUID.nameUUIDFromBytes(name.getBytes(UTF_8)));
  }

  static VolumeConfig config(VolumeConfig.Tier... tiers) {
    return config(new UUID(1, 2), List.of(tiers), 0);
  }

  private static VolumeConfig config(UUID id, List<VolumeConfig.Tier> tiers, int journalPages) {
    return new VolumeConfig(
        id, tiers, false, true, journalPages, "none", VolumeConfig.DEFAULT_CACHING, false, 4096);
  }

  /**
   * The same with larger pages, and fewer so that they still change tiers often. The volume ends
   * within a page, and with parts of two blocks within a part.
   */
  static VolumeConfig withPages(VolumeConfig config, int pageBytes) {
    List<VolumeConfig.Tier> tiers =
        config.tiers().stream()
            .map(
                tier ->
                    tier(tier.path(), blocks(tier.path(), (int) (tier.bytes() / 4096), pageBytes)))
            .toList();
    return new VolumeConfig(
        config.id(), tiers, false, true, 0, "none", config.caching(), false, pageBytes);
  }

  /** The size that stands for so many blocks where pages are larger. */
  static int blocks(String tier, int blocks, int pageBytes) {
    int pageBlocks = pageBytes / 4096;
    if (pageBlocks == 1) {
      return blocks;
    }
    return tier.equals(HOME) ? blocks / 6 * pageBlocks + 3 : (4 + blocks / 8) * pageBlocks + 8;
  }

  static Rig formatted() throws IOException {
    return formatted(CONFIG);
  }

  /** The faster tiers begin with rubbish in their slots, which must never be served. */
  static Rig formatted(VolumeConfig config) throws IOException {
    Rig rig = new Rig();
    List<Device> disks = new ArrayList<>();
    for (VolumeConfig.Tier tier : config.tiers()) {
      disks.add(rig.add(tier.path(), tier.bytes(), tier.path().equals(HOME) ? 0 : -1));
    }
    List<long[]> cells = config.layout().slots().stream().map(long[]::new).toList();
    TierSet.create(rig, config, disks, cells, rig.machine::now);
    rig.description = config;
    return rig;
  }

  /** A volume that the last release of a format left with both faster tiers full and dirty. */
  static Rig released(int format, String stoppedOrCrashed) throws IOException {
    Rig rig = new Rig();
    try (ZipInputStream zip =
        new ZipInputStream(Rig.class.getResourceAsStream("/volume-" + format + "-full.zip"))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        String name = entry.getName().replace(stoppedOrCrashed + "/", "");
        if (name.equals(VolumeConfig.FILE)) {
          VolumeConfig old =
              VolumeConfig.parse(
                  name, new ObjectMapper().readTree(zip.readAllBytes()).get("content").toString());
          // The journal's later pages are empty, and would only take time to read.
          rig.description = config(old.id(), old.tiers(), format == 1 ? 36 : 0);
        } else if (name.equals(FormatOne.MAP)) {
          rig.folder.put(name, new SimulatedDisk(rig.machine, zip.readNBytes(40 * 4096), false));
        } else if (name.matches("(map|manifest)-.*")) {
          rig.folder.put(name, new SimulatedDisk(rig.machine, zip.readAllBytes(), true));
        } else if (!name.contains("/")) {
          rig.tiers.put(name, new SimulatedDisk(rig.machine, zip.readAllBytes(), false));
        }
      }
    }
    return rig;
  }

  /** Attaches a simulated disk, which needs no checking or measuring. */
  static void attach(Volume volume, VolumeConfig.Tier tier, Device disk, int position)
      throws IOException {
    volume.gate.run(stack -> stack.state.tierSet().begin());
    new Attachment(volume.gate, volume.controller).join(tier, disk, position);
  }

  /** Sends pages anywhere, by every route there is. */
  static Policy restless(Random random) {
    return restless(random, PAGES);
  }

  static Policy restless(Random random, int pages) {
    return new Policy() {
      private int count;

      @Override
      public void attach(Tiers tiers) {
        count = tiers.count();
      }

      @Override
      public void place(Request request, Placement placement) {
        placement.all(Math.max(0, random.nextInt(count + 1) - 1));
        if (random.nextBoolean()) {
          placement.evictToFit();
        } else if (random.nextBoolean()) {
          placement.dropToFit();
        }
      }

      @Override
      public long victim(int tier) {
        return random.nextInt(pages + 1) - 1L;
      }

      @Override
      public void migrate(Moves moves) {
        if (random.nextInt(4) == 0) {
          moves.readAcrossGaps();
          int first = random.nextInt(pages);
          random.ints(3, first, first + 6).forEach(page -> moves.move(page, 0));
        }
        for (int left = random.nextInt(3) * 2; left > 0; left--) {
          moves.move(random.nextInt(pages), random.nextInt(count));
        }
      }
    };
  }

  /** Puts every page that is used on one tier. */
  static Policy onTier(int tier) {
    return new Policy() {
      @Override
      public void place(Request request, Placement placement) {
        placement.all(tier);
        placement.evictToFit();
      }
    };
  }

  SimulatedDisk add(String name, long bytes, int fill) {
    byte[] content = new byte[(int) bytes];
    Arrays.fill(content, (byte) fill);
    tiers.put(name, new SimulatedDisk(machine, content, false));
    return disk(name);
  }

  SimulatedDisk disk(String name) {
    return tiers.containsKey(name) ? tiers.get(name) : folder.get(name);
  }

  /** The names of the tiers, and {@link #FOLDER}. */
  List<String> parts() {
    return Stream.concat(tiers.keySet().stream(), Stream.of(FOLDER)).toList();
  }

  /** It starts no threads. */
  Volume open() throws IOException {
    return new Volume(
        TierSet.open(this, description(), Overrides.NONE, Set.of(), machine::now),
        machine::now,
        false);
  }

  Volume openWithThreads() throws IOException {
    return new Volume(
        TierSet.open(this, description(), Overrides.NONE, Set.of(), machine::now),
        machine::now,
        true);
  }

  /** Ends the process, and every fault. */
  Rig restart(boolean powerLoss) {
    machine.restart(powerLoss);
    describing.heal();
    for (SimulatedDisk disk :
        Stream.concat(tiers.values().stream(), folder.values().stream()).toList()) {
      disk.heal();
      if (powerLoss) {
        disk.losePower();
      }
    }
    return this;
  }

  /** A backup of every part, as it reads now. */
  Rig copy() {
    Rig copy = new Rig();
    copy.machine.boot = machine.boot;
    parts().forEach(part -> copy.restore(part, this));
    return copy;
  }

  /** Replaces one part with a copy of a backup's, or removes it if the backup lacks it. */
  Rig restore(String part, Rig backup) {
    if (part.equals(FOLDER)) {
      folder.clear();
      backup.folder.forEach((name, file) -> folder.put(name, file.copy(machine)));
      description = backup.description;
    } else if (backup.tiers.containsKey(part)) {
      tiers.put(part, backup.disk(part).copy(machine));
    } else {
      tiers.remove(part);
    }
    return this;
  }

  Rig without(String part) {
    return restore(part, new Rig());
  }

  @Override
  public String name(String path) {
    return path.isEmpty() ? "[folder]" : "[" + path + "]";
  }

  @Override
  public VolumeConfig description() {
    if (description == null) {
      throw new BadInputException("[folder]: is not a volume");
    }
    return description;
  }

  @Override
  public void describe(VolumeConfig config) throws IOException {
    describing.write(0, ByteBuffer.allocate(0));
    description = config;
    describing.flush();
  }

  @Override
  public boolean exists(String path) {
    return disk(plain(path)) != null;
  }

  @Override
  public boolean isSame(String path, String other) {
    return plain(path).equals(plain(other));
  }

  @Override
  public Device open(String path, boolean home) {
    if (!exists(path)) {
      throw new BadInputException(name(path) + ": no such file");
    }
    return disk(plain(path));
  }

  @Override
  public Device make(String path, boolean home) {
    return open(path);
  }

  @Override
  public void release(Device device) {}

  @Override
  public Device openMetadata(String name) throws IOException {
    if (machine.isDown()) {
      throw new IOException("Input/output error");
    }
    return folder.computeIfAbsent(name, absent -> new SimulatedDisk(machine, new byte[0], true));
  }

  @Override
  public ByteBuffer map(String name, int bytes) throws IOException {
    return ((SimulatedDisk) openMetadata(name)).map(bytes);
  }

  @Override
  public void delete(String name) throws IOException {
    describing.write(0, ByteBuffer.allocate(0));
    folder.remove(name);
  }

  @Override
  public boolean isIntact() {
    return true;
  }

  @Override
  public String boot() {
    return "boot" + machine.boot;
  }

  @Override
  public void close() {}

  private static String plain(String path) {
    return path.substring(path.lastIndexOf('/') + 1);
  }
}
