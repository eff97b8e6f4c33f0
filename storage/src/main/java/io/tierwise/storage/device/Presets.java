package io.tierwise.storage.device;

import static io.tierwise.storage.device.DeviceSpec.UNLIMITED_IOPS;
import static java.util.Objects.requireNonNull;

import io.tierwise.storage.device.DeviceSpec.Disk;
import io.tierwise.storage.device.DeviceSpec.Flash;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The built-in devices and systems. docs/simulator.md says where each figure comes from. */
final class Presets {
  static final Map<String, DeviceSpec> DEVICES = new LinkedHashMap<>();
  static final Map<String, Hss> SYSTEMS = new LinkedHashMap<>();

  static {
    solidState("pmem", 0.35, 0.35, 7450, 2250, UNLIMITED_IOPS, UNLIMITED_IOPS, null);
    solidState("optane", 10, 10, 2400, 2000, 550_000, 500_000, null);
    solidState("sata-ssd", 36, 37, 560, 510, 89_500, UNLIMITED_IOPS, new Flash(21_000, 16_384));
    solidState("budget-ssd", 120, 60, 520, 450, 40_000, 65_000, new Flash(5_000, 16_384));
    disk("hdd", 210, 1000);
    solidState("pool-pmem", 0.35, 0.35, 8100, 3150, UNLIMITED_IOPS, UNLIMITED_IOPS, null);
    solidState("pool-nvme", 50, 15, 7000, 3900, 450_000, 900_000, new Flash(100_000, 65_536));
    solidState("pool-ssd", 100, 40, 560, 530, 95_000, 85_000, new Flash(20_000, 16_384));
    disk("pool-hdd", 267, 4000);
    solidState("qlc-ssd", 140, 30, 3200, 1000, 427_000, UNLIMITED_IOPS, new Flash(36_000, 16_384));
    solidState("cloud-volume", 600, 900, 131, 131, 3000, 3000, null);

    system("performance", List.of("optane", "sata-ssd"), "10%");
    system("cost", List.of("optane", "hdd"), "10%");
    system("pmem", List.of("pmem", "optane"), "10%");
    system("tri", List.of("optane", "sata-ssd", "hdd"), "5%", "10%");
    system("tri-ssd", List.of("optane", "sata-ssd", "budget-ssd"), "5%", "10%");
    system("quad", List.of("optane", "sata-ssd", "budget-ssd", "hdd"), "5%", "10%", "20%");
    system(
        "pools",
        List.of("pool-pmem", "pool-nvme", "pool-ssd", "pool-hdd"),
        "64MiB",
        "128MiB",
        "256MiB");
    nvmeOver("nvme-hdd", "pool-hdd", 4200);
    nvmeOver("nvme-qlc", "qlc-ssd", 20);
    nvmeOver("nvme-cloud", "cloud-volume", 0);
  }

  private Presets() {}

  private static void solidState(
      String name,
      double readUs,
      double writeUs,
      double readMBps,
      double writeMBps,
      double readIops,
      double writeIops,
      @Nullable Flash flash) {
    DEVICES.put(
        name,
        new DeviceSpec(
            name, readUs, writeUs, readMBps, writeMBps, readIops, writeIops, 0, null, flash,
            false));
  }

  private static void disk(String name, double mbps, double capacityGB) {
    Disk head = new Disk(1, 8.5, 7200, capacityGB);
    double iops = UNLIMITED_IOPS;
    DEVICES.put(name, new DeviceSpec(name, 50, 50, mbps, mbps, iops, iops, 0, head, null, false));
  }

  /** One of the papers' systems, whose background moves hold their devices. */
  private static void system(String name, List<String> devices, String... capacities) {
    add(name, devices.stream().map(Presets::device).toList(), capacities);
  }

  /** A host with an NVMe drive as its fast tier, whose moves overlap requests as on a volume. */
  private static void nvmeOver(String name, String slow, double slowFlushUs) {
    add(
        name,
        List.of(device("pool-nvme").with(true, 500), device(slow).with(true, slowFlushUs)),
        "10%");
  }

  private static void add(String name, List<DeviceSpec> devices, String... sizes) {
    List<Capacity> capacities = Arrays.stream(sizes).map(Capacity::parse).toList();
    SYSTEMS.put(
        name, new Hss(name, devices, capacities, PageSize.forTiers(capacities), Caching.LAZY));
  }

  private static DeviceSpec device(String name) {
    return requireNonNull(DEVICES.get(name));
  }
}
