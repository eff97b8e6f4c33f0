package io.tierwise.storage.device;

import io.tierwise.storage.device.DeviceSpec.Disk;
import io.tierwise.storage.device.DeviceSpec.Flash;
import io.tierwise.storage.input.Choices;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;

/** The YAML form of a storage system, which docs/simulator.md describes. */
public final class HssYaml {
  static final String PAGE_SIZE = "pageSize";
  private static final String OVERLAPS_MOVES = "overlapsMoves";
  private static final String SEPARATE_QUEUES = "separateQueues";

  private HssYaml() {}

  public static Hss read(Fields fields, String defaultName) {
    String name = fields.text("name", defaultName);
    Optional<Value> pageSize = fields.find(PAGE_SIZE);
    Caching caching = Caching.LAZY.with(fields);
    List<Fields> tiers = fields.items("tiers");
    fields.rejectUnknown();
    List<DeviceSpec> devices = new ArrayList<>();
    List<Capacity> capacities = new ArrayList<>();
    for (Fields tier : tiers) {
      if (devices.size() < tiers.size() - 1) {
        capacities.add(tier.require("capacity").as(Capacity::parse));
      } else if (tier.find("capacity").isPresent()) {
        throw tier.require("capacity")
            .wrong("the slowest tier holds everything and takes no capacity");
      }
      devices.add(tier.checked(() -> device(tier, devices.size())));
      tier.rejectUnknown();
    }
    int pageBytes =
        pageSize.map(size -> size.as(Hss::parsePageSize)).orElse(PageSize.forTiers(capacities));
    return fields.checked(() -> new Hss(name, devices, capacities, pageBytes, caching));
  }

  /**
   * The whole system, with no reference to presets, as maps and lists that {@link #read} accepts.
   */
  public static Map<String, Object> tree(Hss hss) {
    List<Object> tiers = new ArrayList<>();
    for (DeviceSpec device : hss.devices()) {
      Map<String, Object> tier = tree(device);
      if (tiers.size() < hss.capacities().size()) {
        tier.put("capacity", hss.capacities().get(tiers.size()).toString());
      }

      tiers.add(tier);
    }
    Map<String, Object> tree = new LinkedHashMap<>();
    tree.put("name", hss.name());
    tree.put(PAGE_SIZE, hss.pageBytes());
    if (!hss.caching().equals(Caching.LAZY)) {
      tree.putAll(hss.caching().tree());
    }
    tree.put("tiers", tiers);
    return tree;
  }

  /** One device, as a map that {@link #device} accepts. */
  public static Map<String, Object> tree(DeviceSpec device) {
    Map<String, Object> tree = new LinkedHashMap<>();
    tree.put("name", device.name());
    numbers(device)
        .forEach(
            (key, number) ->
                tree.put(key, number % 1 == 0 ? (Object) number.longValue() : (Object) number));
    if (device.overlapsMoves()) {
      tree.put(OVERLAPS_MOVES, true);
    }
    if (device.separateQueues()) {
      tree.put(SEPARATE_QUEUES, true);
    }
    return tree;
  }

  /** The system as the text of a file. */
  public static String format(Hss hss) {
    return Yaml.format(tree(hss));
  }

  /** Reads the device of the tier numbered {@code index}. */
  public static DeviceSpec device(Fields tier, int index) {
    Optional<DeviceSpec> preset = tier.find("device").map(value -> value.as(HssYaml::preset));
    Map<String, Double> given = preset.map(HssYaml::numbers).orElseGet(LinkedHashMap::new);
    for (String key :
        List.of(
            "readLatencyUs",
            "writeLatencyUs",
            "readMBps",
            "writeMBps",
            "readIops",
            "writeIops",
            "idleUs",
            "flushUs",
            "disk.trackSeekMs",
            "disk.averageSeekMs",
            "disk.rpm",
            "disk.capacityGB",
            "flash.sustainedWriteIops",
            "flash.burstWrites")) {
      double least = key.endsWith("Us") || key.endsWith("Ms") ? 0 : 0.01;
      double most = key.endsWith("Us") ? 1e7 : key.endsWith("Ms") ? 1e4 : 1e9;
      tier.find(key).ifPresent(value -> given.put(key, value.asDouble(least, most)));
    }
    String name = tier.text("name", preset.map(DeviceSpec::name).orElse("tier" + index));
    boolean overlapsMoves = tier.flag(OVERLAPS_MOVES, false);
    boolean separateQueues = tier.flag(SEPARATE_QUEUES, false);
    tier.rejectUnknown();
    ToDoubleFunction<String> needed =
        key -> given.containsKey(key) ? given.get(key) : tier.require(key).asDouble(0, 1e9);
    boolean disk = given.keySet().stream().anyMatch(key -> key.startsWith("disk."));
    boolean flash = given.keySet().stream().anyMatch(key -> key.startsWith("flash."));
    if (disk && flash) {
      throw new IllegalArgumentException("a device is either a disk or flash");
    }
    return new DeviceSpec(
        name,
        needed.applyAsDouble("readLatencyUs"),
        needed.applyAsDouble("writeLatencyUs"),
        needed.applyAsDouble("readMBps"),
        needed.applyAsDouble("writeMBps"),
        given.getOrDefault("readIops", DeviceSpec.UNLIMITED_IOPS),
        given.getOrDefault("writeIops", DeviceSpec.UNLIMITED_IOPS),
        given.getOrDefault("idleUs", 0.0),
        disk
            ? new Disk(
                given.getOrDefault("disk.trackSeekMs", 1.0),
                needed.applyAsDouble("disk.averageSeekMs"),
                needed.applyAsDouble("disk.rpm"),
                given.getOrDefault("disk.capacityGB", 1000.0))
            : null,
        flash
            ? new Flash(
                needed.applyAsDouble("flash.sustainedWriteIops"),
                given.getOrDefault("flash.burstWrites", 16_384.0).intValue())
            : null,
        overlapsMoves,
        given.getOrDefault("flushUs", 0.0),
        separateQueues);
  }

  private static DeviceSpec preset(String name) {
    DeviceSpec device = Presets.DEVICES.get(name.toLowerCase(Locale.ROOT));
    if (device == null) {
      throw Choices.unknown("device", name, Presets.DEVICES.keySet());
    }
    return device;
  }

  private static Map<String, Double> numbers(DeviceSpec device) {
    Map<String, Double> numbers = new LinkedHashMap<>();
    numbers.put("readLatencyUs", device.readLatencyUs());
    numbers.put("writeLatencyUs", device.writeLatencyUs());
    numbers.put("readMBps", device.readMBps());
    numbers.put("writeMBps", device.writeMBps());
    numbers.put("readIops", device.readIops());
    numbers.put("writeIops", device.writeIops());
    numbers.put("idleUs", device.idleUs());
    if (device.flushUs() > 0) {
      numbers.put("flushUs", device.flushUs());
    }
    Disk disk = device.disk();
    if (disk != null) {
      numbers.put("disk.trackSeekMs", disk.trackSeekMs());
      numbers.put("disk.averageSeekMs", disk.averageSeekMs());
      numbers.put("disk.rpm", disk.rpm());
      numbers.put("disk.capacityGB", disk.capacityGB());
    }
    Flash flash = device.flash();
    if (flash != null) {
      numbers.put("flash.sustainedWriteIops", flash.sustainedWriteIops());
      numbers.put("flash.burstWrites", (double) flash.burstWrites());
    }
    return numbers;
  }
}
