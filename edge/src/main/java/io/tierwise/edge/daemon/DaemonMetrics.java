package io.tierwise.edge.daemon;

import io.prometheus.client.Collector;
import io.prometheus.client.CollectorRegistry;
import io.prometheus.client.Counter;
import io.prometheus.client.CounterMetricFamily;
import io.prometheus.client.GaugeMetricFamily;
import io.prometheus.client.Histogram;
import io.prometheus.client.exporter.HTTPServer;
import io.tierwise.edge.background.BandwidthStatus;
import io.tierwise.edge.device.DaemonThreads;
import io.tierwise.edge.nbd.NbdServer;
import io.tierwise.edge.volume.Volume;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.policies.guard.SizeEstimate;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Value;
import java.io.IOException;
import java.net.BindException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The daemon's Prometheus metrics, which docs/volumes.md lists. */
final class DaemonMetrics extends Collector implements AutoCloseable {
  private static final String PREFIX = "tierwise_volume_";

  private static final int LIMIT_SCRAPERS = 64;
  private static final String LIMIT_REQUEST_SECONDS = "10";

  private final Volume volume;
  private final @Nullable Follower follower;
  private final Recording recording;
  private final HTTPServer http;
  private final Histogram latency;
  private final Counter.Child readBytes;
  private final Counter.Child writtenBytes;
  private volatile @Nullable NbdServer server;

  DaemonMetrics(
      Volume volume, @Nullable Follower follower, Recording recording, InetSocketAddress address)
      throws IOException {
    this.recording = recording;
    this.follower = follower;
    this.volume = volume;
    CollectorRegistry registry = new CollectorRegistry();
    latency =
        Histogram.build(PREFIX + "request_seconds", "Time to serve a request.")
            .labelNames("operation")
            .exponentialBuckets(4e-6, 4, 10)
            .withoutExemplars()
            .register(registry);
    Counter bytes =
        Counter.build(PREFIX + "bytes_total", "Bytes that clients moved.")
            .labelNames("operation")
            .withoutExemplars()
            .register(registry);
    readBytes = bytes.labels("read");
    writtenBytes = bytes.labels("write");
    registry.register(this);
    try {
      http =
          new HTTPServer.Builder()
              .withInetSocketAddress(address)
              .withRegistry(registry)
              .withDaemonThreads(true)
              .withExecutorService(scrapers())
              .build();
    } catch (BindException e) {
      throw new BadInputException(
          "cannot serve metrics on port " + address.getPort() + ": " + e.getMessage(), e);
    }
  }

  /**
   * Java's server reads a request on the thread that answers it, so each scraper gets its own, and
   * one that stalls is cut off. The limit is read once, before the process's first server starts.
   */
  private static ExecutorService scrapers() {
    System.getProperties().putIfAbsent("sun.net.httpserver.maxReqTime", LIMIT_REQUEST_SECONDS);
    return new ThreadPoolExecutor(
        0,
        LIMIT_SCRAPERS,
        1,
        TimeUnit.MINUTES,
        new SynchronousQueue<>(),
        work -> DaemonThreads.create("tierwise-metrics", work));
  }

  int port() {
    return http.getPort();
  }

  Histogram.Child latency(String operation) {
    return latency.labels(operation);
  }

  void transferred(boolean write, int bytes) {
    (write ? writtenBytes : readBytes).inc(bytes);
  }

  void observe(NbdServer nbd) {
    server = nbd;
  }

  @Override
  public List<MetricFamilySamples> collect() {
    VolumeStatus status = volume.status();
    List<MetricFamilySamples> families = new ArrayList<>(tiers(status.tiers()));
    families.addAll(activity(status));
    families.addAll(risk(status.risk()));
    Optional.ofNullable(status.guard()).ifPresent(estimate -> families.addAll(guard(estimate)));
    families.add(sizing(status.sizing()));
    if (follower != null) {
      families.addAll(following(follower.status()));
    }
    volume.bandwidth().ifPresent(control -> families.addAll(bandwidth(control)));
    return families;
  }

  private static List<MetricFamilySamples> tiers(List<VolumeStatus.Tier> tiers) {
    GaugeMetricFamily capacity =
        gauges("capacity_pages", "Pages that a tier holds at most.", "tier");
    GaugeMetricFamily used = gauges("used_pages", "Pages on a tier.", "tier");
    GaugeMetricFamily dirty = gauges("dirty_pages", "Pages that are newer than at home.", "tier");
    CounterMetricFamily hits = counters("hits_total", "Page accesses that a tier served.", "tier");
    CounterMetricFamily readHits =
        counters("read_hits_total", "Page reads that found their page on a tier.", "tier");
    CounterMetricFamily writeHits =
        counters("write_hits_total", "Page writes that found their page on a tier.", "tier");
    CounterMetricFamily read =
        counters(
            "device_read_bytes_total", "Data read from a tier, for clients and for moves.", "tier");
    CounterMetricFamily written =
        counters("written_pages_total", "Pages written to a tier.", "tier");
    GaugeMetricFamily wear =
        gauges(
            "written_bytes_per_day",
            "Data written to a tier in the last day, or at the rate so far.",
            "tier");
    GaugeMetricFamily hung =
        gauges("device_hung", "Whether a tier has stopped answering.", "tier", "path");
    for (int index = 0; index < tiers.size(); index++) {
      VolumeStatus.Tier tier = tiers.get(index);
      List<String> label = List.of(String.valueOf(index));
      capacity.addMetric(label, (double) tier.capacityPages());
      used.addMetric(label, (double) tier.usedPages());
      dirty.addMetric(label, (double) tier.dirtyPages());
      hits.addMetric(label, (double) tier.hits());
      readHits.addMetric(label, (double) tier.readHits());
      writeHits.addMetric(label, (double) tier.writeHits());
      read.addMetric(label, (double) tier.bytesRead());
      written.addMetric(label, (double) tier.writtenPages());
      wear.addMetric(label, (double) tier.writtenBytesPerDay());
      hung.addMetric(List.of(label.get(0), tier.path()), tier.hung() ? 1 : 0);
    }
    return List.of(capacity, used, dirty, hits, readHits, writeHits, read, written, wear, hung);
  }

  private List<MetricFamilySamples> activity(VolumeStatus status) {
    NbdServer nbd = server;

    return List.of(
        counter("promotions_total", "Pages copied to a faster tier.", status.promotions()),
        counter("evictions_total", "Pages moved to a slower tier.", status.evictions()),
        counter("device_errors_total", "Failed reads, writes and flushes.", status.deviceErrors()),
        counter(
            "policy_failures_total",
            "Times that a policy threw and was replaced.",
            status.policyFailures()),
        counter(
            "unrecorded_requests_total",
            "Requests left out of the recorded trace.",
            recording.dropped()),
        gauge("connections", "NBD clients.", nbd == null ? 0 : nbd.connections()),
        gauge("page_bytes", "The size of a page.", status.pageBytes()),
        gauges("policy", "The policy in use.", "name").addMetric(List.of(status.policy()), 1));
  }

  private static List<MetricFamilySamples> risk(VolumeStatus.Risk risk) {
    return List.of(
        gauge("at_risk_bytes", "Data that only the faster tiers hold.", risk.atRiskBytes()),
        gauge(
            "lost_bytes", "Data that reads as errors until it is written again.", risk.lostBytes()),
        gauge("stuck_pages", "Dirty pages that cannot be copied home.", risk.stuckPages()),
        gauge(
            "retired_slots", "Places on faster tiers that could not be read.", risk.retiredSlots()),
        gauge(
            "folder_missing",
            "Whether the folder was deleted under the daemon.",
            risk.folderMissing() ? 1 : 0),
        gauge(
            "room_low",
            "Whether the file system behind a sparse slowest tier is nearly full.",
            risk.room() != null && risk.room().low() ? 1 : 0));
  }

  private static List<MetricFamilySamples> guard(GuardEstimate estimate) {
    GaugeMetricFamily gain =
        gauges(
            "estimated_gain_ratio",
            "The share of the best rule's latency that the learned policy saves in simulation.",
            "rule");
    Double estimated = estimate.gain();
    if (estimated != null) {
      gain.addMetric(List.of(String.valueOf(estimate.bestRule())), estimated);
    }
    return List.of(
        gain,
        gauges("decider", "Who decides: learned, or a rule.", "name")
            .addMetric(List.of(estimate.decider()), 1),
        counter(
            "decider_changes_total",
            "Times that this policy's guard changed who decides.",
            estimate.switches()));
  }

  private static MetricFamilySamples sizing(@Nullable SizeEstimate estimate) {
    GaugeMetricFamily latency =
        gauges(
            "estimated_latency_seconds",
            "Recent mean latency with faster tiers of this multiple of their size. That of 1 is"
                + " measured.",
            "multiple");
    if (estimate != null) {
      latency.addMetric(List.of("0"), estimate.withoutFastTierUs() / 1e6);
      latency.addMetric(List.of("1"), estimate.meanLatencyUs() / 1e6);
      estimate.curve().stream()
          .filter(point -> point.multiple() != 1)
          .forEach(
              point ->
                  latency.addMetric(
                      List.of(Value.plain(point.multiple())), point.latencyUs() / 1e6));
    }
    return latency;
  }

  private static List<MetricFamilySamples> bandwidth(BandwidthStatus status) {
    return List.of(
        gauges("bandwidth_controller", "Whether the controller is running.", "name")
            .addMetric(List.of(status.controller()), status.running() ? 1 : 0),
        gauges("allowed_bytes_per_second", "What the controller allows.", "task")
            .addMetric(List.of("write"), status.writeBytesPerSecond())
            .addMetric(List.of("write-back"), status.writeBackBytesPerSecond()));
  }

  private static List<MetricFamilySamples> following(Following status) {

    List<String> name = List.of(status.name());
    return List.of(
        gauges("policy_version", "The followed version in charge, or 0.", "name")
            .addMetric(name, Objects.requireNonNullElse(status.version(), 0)),
        gauges("promoted_version", "The current version when last asked, or 0.", "name")
            .addMetric(name, Objects.requireNonNullElse(status.promoted(), 0)),
        gauges("registry_up", "Whether the last poll succeeded.", "name")
            .addMetric(name, status.connected() ? 1 : 0),
        counters("refused_versions_total", "Versions that were bad or unfit.", "name")
            .addMetric(name, (double) status.refused()));
  }

  private static GaugeMetricFamily gauges(String name, String help, String... labels) {
    return new GaugeMetricFamily(PREFIX + name, help, List.of(labels));
  }

  private static CounterMetricFamily counters(String name, String help, String... labels) {
    return new CounterMetricFamily(PREFIX + name, help, List.of(labels));
  }

  private static MetricFamilySamples gauge(String name, String help, long value) {
    return new GaugeMetricFamily(PREFIX + name, help, (double) value);
  }

  private static MetricFamilySamples counter(String name, String help, long value) {
    return new CounterMetricFamily(PREFIX + name, help, (double) value);
  }

  @Override
  public void close() {
    http.close();
  }
}
