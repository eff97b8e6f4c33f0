package io.tierwise.edge.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.policies.file.SealedJson;
import io.tierwise.storage.device.Capacity;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Text;
import io.tierwise.storage.input.WholeFile;
import io.tierwise.storage.input.Yaml;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;

/**
 * What {@code volume.json} says of a volume.
 *
 * @param scratch whether its data may be overwritten by replaying traces
 * @param homeMark what tells its slowest tier from any other device
 */
public record VolumeConfig(
    UUID id,
    List<Tier> tiers,
    boolean scratch,
    boolean cleanCopies,
    int journalPages,
    String homeMark) {

  /**
   * One tier.
   *
   * @param path absolute, or relative to the volume's folder if it is inside
   * @param device its speed, as last measured
   */
  public record Tier(String path, long bytes, DeviceSpec device) {}

  static final String FILE = "volume.json";

  private static final SealedJson SEAL = new SealedJson("tierwise-volume", 1, "volume description");
  private static final int MOST_SPARE_SLOTS = 1 << 14;

  public VolumeConfig {
    tiers = List.copyOf(tiers);
  }

  public static VolumeConfig read(Path folder) {
    Path file = folder.resolve(FILE);
    if (!Files.exists(file)) {
      throw new BadInputException(
          folder + ": is not a volume; make one with 'tierwise volume create'");
    }
    JsonNode content = SEAL.open(file.toString(), Text.read(file, 1 << 20));
    List<Tier> tiers = new ArrayList<>();
    for (JsonNode tier : content.path("tiers")) {
      Fields device = Yaml.parse(file.toString(), tier.path("device").toString());
      tiers.add(
          new Tier(
              tier.path("path").asText(),
              tier.path("bytes").asLong(),
              HssYaml.device(device, tiers.size())));
    }
    return new VolumeConfig(
        UUID.fromString(content.path("id").asText()),
        tiers,
        content.path("scratch").asBoolean(),
        content.path("cleanCopies").asBoolean(),
        content.path("journalPages").asInt(),
        content.path("homeMark").asText());
  }

  void write(Path folder) throws IOException {
    ObjectMapper json = new ObjectMapper();
    ObjectNode content = json.createObjectNode().put("id", id.toString()).put("scratch", scratch);
    content
        .put("cleanCopies", cleanCopies)
        .put("journalPages", journalPages)
        .put("homeMark", homeMark);
    ArrayNode list = content.putArray("tiers");
    for (Tier tier : tiers) {
      list.addObject()
          .put("path", tier.path())
          .put("bytes", tier.bytes())
          .set("device", json.valueToTree(HssYaml.tree(tier.device())));
    }
    WholeFile.write(folder.resolve(FILE), out -> out.write(SEAL.seal(content).getBytes(UTF_8)));
  }

  public long sizeBytes() {
    return tiers.get(tiers.size() - 1).bytes();
  }

  /**
   * A faster tier gives its first page to a label and keeps a sixteenth of its slots spare, for
   * pages to arrive in while the slots that others left wait for the map to be durable.
   */
  public Layout layout() {
    List<Integer> slots =
        tiers.stream()
            .limit(tiers.size() - 1L)
            .map(tier -> (int) (tier.bytes() / Device.PAGE - 1))
            .toList();
    List<Integer> capacities =
        slots.stream()
            .map(count -> count - Math.max(2, Math.min(count / 16, MOST_SPARE_SLOTS)))
            .toList();
    return new Layout(
        tiers.stream().map(Tier::device).toList(),
        capacities,
        slots,
        sizeBytes() / Device.PAGE,
        Device.PAGE,
        cleanCopies);
  }

  /** The system that models this volume in the simulator. */
  public Hss hss(String name) {
    Layout layout = layout();
    List<Capacity> capacities =
        layout.capacities().stream()
            .map(pages -> new Capacity(0, (long) pages * Device.PAGE))
            .toList();
    return new Hss(name, layout.devices(), capacities, Device.PAGE);
  }

  VolumeConfig with(List<Tier> newTiers, String newHomeMark) {
    return new VolumeConfig(id, newTiers, scratch, cleanCopies, journalPages, newHomeMark);
  }

  /** How a tier's path is stored: so that a folder that holds its own tiers can be moved. */
  static String storedPath(Path folder, Path tier) {
    Path base = folder.toAbsolutePath().normalize();
    Path path = tier.toAbsolutePath();
    boolean inside = path.normalize().startsWith(base);
    return (inside ? base.relativize(path.normalize()) : path).toString();
  }
}
