package io.tierwise.cli.volume;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.cli.shared.Table;
import io.tierwise.edge.daemon.Following;
import io.tierwise.edge.daemon.RunningDaemon;
import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.Extent;
import io.tierwise.edge.device.SpaceLeft;
import io.tierwise.edge.volume.AbsentTiers;
import io.tierwise.edge.volume.StoppedVolume;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.policies.guard.SizeEstimate;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;

/** {@code tierwise volume status}. */
@Command(
    name = "status",
    description = "Show where a volume's pages are, whether it is being served or not.")
final class StatusCommand extends VolumeArgument {
  @Override
  public Integer call() throws IOException {
    Optional<RunningDaemon> daemon = RunningDaemon.find(folder);
    VolumeStatus status;
    List<Extent> lost;
    if (daemon.isPresent()) {
      status = daemon.get().status();
      lost = status.risk().lostBytes() > 0 ? daemon.get().lostRanges() : List.of();
    } else {
      try (StoppedVolume volume = StoppedVolume.open(folder)) {
        status = volume.status();
        lost = volume.lostRanges();
      }
    }
    ObjectNode document = Json.MAPPER.valueToTree(status);
    document.putPOJO("lost", lost);
    String text = format(folder, status) + Extents.lost(folder, lost);
    List<AbsentTiers.Tier> absent = AbsentTiers.of(folder);
    document.putPOJO("absent", absent);
    text +=
        absent.stream()
            .map(
                tier ->
                    "\n"
                        + tier.path()
                        + ": is absent, and is attached again at a start that finds it blank")
            .collect(Collectors.joining());
    Optional<Following> following =
        daemon.isPresent() ? daemon.get().following() : Optional.empty();
    following.ifPresent(each -> document.putPOJO("following", each));
    Optional<String> recording = daemon.isPresent() ? daemon.get().recording() : Optional.empty();
    recording.ifPresent(file -> document.put("recording", file));
    text += recording.map(file -> "\nRecording to " + file).orElse("");
    return report(document, text + following.map(each -> "\n" + format(each)).orElse(""));
  }

  private static String risk(VolumeStatus status) {
    VolumeStatus.Risk risk = status.risk();
    Caching caching =
        Caching.LAZY.with(
            Fields.of(
                "",
                Map.of(
                    "mode",
                    risk.mode(),
                    "cleanAfter",
                    risk.cleanAfter(),
                    "dirtyLimit",
                    risk.dirtyLimit())));
    return Bytes.format(risk.atRiskBytes())
        + " at risk on the faster tiers alone; "
        + caching
        + (risk.stuckPages() > 0
            ? "; " + size(risk.stuckPages(), status) + " cannot be copied home"
            : "")
        + (risk.retiredSlots() > 0 ? "; retired slots: " + risk.retiredSlots() : "")
        + (risk.folderMissing() ? "; the folder was deleted or replaced" : "")
        + alarms(status);
  }

  /** A line for each device that needs the user, after a line break. */
  private static String alarms(VolumeStatus status) {
    StringBuilder lines = new StringBuilder();
    for (VolumeStatus.Tier tier : status.tiers()) {
      if (tier.hung()) {
        lines
            .append('\n')
            .append(tier.path())
            .append(": is hung, and gets no requests until it answers");
      }
    }
    SpaceLeft room = status.risk().room();
    if (room != null && room.low()) {
      String home = status.tiers().get(status.tiers().size() - 1).path();
      lines.append('\n').append(home).append(": ").append(room.describe());
    }
    return lines.toString();
  }

  private static String format(Following following) {
    return "Follows "
        + following.name()
        + (following.version() == null
            ? ", and runs no version of it"
            : ", and runs version " + following.version())
        + (following.error() == null ? "" : "; " + following.error());
  }

  static String format(Path folder, VolumeStatus status) {
    long reads = status.tiers().stream().mapToLong(VolumeStatus.Tier::readHits).sum();
    long writes = status.tiers().stream().mapToLong(VolumeStatus.Tier::writeHits).sum();
    Table table =
        new Table(
            "tier", "path", "holds", "used", "dirty", "read hits", "write hits", "bytes read");
    for (int index = 0; index < status.tiers().size(); index++) {
      VolumeStatus.Tier tier = status.tiers().get(index);
      table.row(
          String.valueOf(index),
          tier.path(),
          size(tier.capacityPages(), status),
          size(tier.usedPages(), status),
          size(tier.dirtyPages(), status),
          share(tier.readHits(), reads),
          share(tier.writeHits(), writes),
          Bytes.format(tier.bytesRead()));
    }
    String title =
        folder
            + ": "
            + Bytes.format(status.sizeBytes())
            + (status.scratch() ? " scratch volume" : " volume")
            + (status.pageBytes() > BlockDevice.ALIGNMENT
                ? " in pages of " + Bytes.format(status.pageBytes()) + ", "
                : ", ")
            + status.state();
    if (status.policy().isEmpty()) {
      return title + "\n" + table + "\n" + risk(status);
    }
    GuardEstimate guard = status.guard();
    return String.format(
        Locale.ROOT,
        "%s, policy %s\n"
            + "%s\n"
            + "%,d requests, %,d promotions, %,d evictions, %,d policy failures, %,d device"
            + " errors%s",
        title,
        status.policy(),
        table
            + "\n"
            + risk(status)
            + (guard == null ? "" : "\nGuard: " + guard.describe())
            + benefit(status),
        status.requests(),
        status.promotions(),
        status.evictions(),
        status.policyFailures(),
        status.deviceErrors(),
        status.lastError().isEmpty() ? "" : " (last: " + status.lastError() + ")");
  }

  /** What the faster tiers save and cost, after a line break. */
  private static String benefit(VolumeStatus status) {
    SizeEstimate sizing = status.sizing();
    if (sizing == null) {
      return "";
    }
    String curve =
        sizing.curve().stream()
            .map(
                point ->
                    Table.figure(point.latencyUs(), 0) + " us with " + Bytes.format(point.bytes()))
            .collect(Collectors.joining(", "));
    return "\nRecent latency: "
        + Table.figure(sizing.meanLatencyUs(), 0)
        + " us measured, and an estimated "
        + Table.figure(sizing.withoutFastTierUs(), 0)
        + " us with no fast tier\nBy size of the faster tiers (estimated): "
        + (curve.isEmpty() ? "too little traffic yet" : curve)
        + "\nWritten in a day: "
        + IntStream.range(0, status.tiers().size() - 1)
            .mapToObj(
                tier ->
                    Bytes.format(status.tiers().get(tier).writtenBytesPerDay())
                        + " to tier "
                        + tier)
            .collect(Collectors.joining(", "));
  }

  private static String share(long hits, long accesses) {
    return accesses == 0 ? "-" : Table.figure(100.0 * hits / accesses, 1) + "%";
  }

  static String size(long pages, VolumeStatus of) {
    return Bytes.format(pages * of.pageBytes());
  }
}
