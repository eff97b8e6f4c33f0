package io.tierwise.edge.daemon;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.edge.volume.Volume;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.guard.GuardEstimate;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Tells the cluster which version a following daemon runs, and what it measures. Used by the
 * follower's thread.
 */
final class FollowReports {
  private static final Logger LOG = LoggerFactory.getLogger(Follower.class);
  private static final long LIMIT_REPEAT_NANOS = TimeUnit.SECONDS.toNanos(30);
  private static final int POLLS_PER_REPORT = 6;
  private static final int LIMIT_TEXT = 500;
  private static final String HOST = hostName();

  private final ApiConnection api;
  private final Volume volume;
  private final String folder;
  private final String key;
  private final RequestTimes times;
  private final long repeatNanos;
  private String reported = "";
  private TrafficCounts reportedCounts;
  private @Nullable String failure;

  FollowReports(ApiConnection api, Volume volume, Path folder, RequestTimes times, Duration poll) {
    this.times = times;
    repeatNanos = Math.min(LIMIT_REPEAT_NANOS, POLLS_PER_REPORT * poll.toNanos());
    reportedCounts = times.counts(volume.status());
    this.api = api;
    this.volume = volume;
    key = ReportKey.of(folder);
    this.folder = folder.toAbsolutePath().normalize().toString();
  }

  /** What the cluster knows this daemon by. */
  String id() {
    return ReportKey.idOf(key);
  }

  /**
   * Reports at once after a change, and otherwise every few polls. A failure is only logged. {@code
   * failed} is a version that could not run here.
   */
  void send(Following status, @Nullable Integer failed) {
    TrafficCounts counts = times.counts(volume.status());
    ObjectNode report =
        Json.MAPPER
            .createObjectNode()
            .put("key", key)
            .put("name", status.name())
            .put("version", status.version())
            .put("failed", failed)
            .put("policy", StringUtils.left(counts.status().policy(), LIMIT_TEXT))
            .put("host", StringUtils.left(HOST, LIMIT_TEXT))
            .put("volume", StringUtils.left(folder, LIMIT_TEXT))
            .put("error", StringUtils.left(status.error(), LIMIT_TEXT));
    Optional<GuardEstimate> guard = volume.estimate();
    // The guard's figures change all the time, so they wait for the next report.
    String state = report + guard.map(GuardEstimate::decider).orElse("");
    guard.ifPresent(estimate -> report.set("guard", Json.MAPPER.valueToTree(estimate)));
    if (state.equals(reported) && counts.nanos() - reportedCounts.nanos() < repeatNanos) {
      return;
    }
    report.set("measured", Json.MAPPER.valueToTree(counts.since(reportedCounts)));
    try {
      api.put("daemons/" + id(), report.toString());
      reported = state;
      reportedCounts = counts;
      failure = null;
    } catch (RuntimeException e) {
      if (!Objects.equals(e.getMessage(), failure)) {
        LOG.warn("Could not report to the cluster: {}", e.getMessage());
      }
      failure = e.getMessage();
    }
  }

  /** From the kernel, since Java's own way waits for DNS. */
  private static String hostName() {
    try {
      return Files.readString(Path.of("/proc/sys/kernel/hostname")).strip();
    } catch (IOException notLinux) {
      return "";
    }
  }
}
