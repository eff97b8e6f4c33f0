package io.tierwise.environments.experiment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.synthetic.Shape;
import io.tierwise.storage.trace.synthetic.SyntheticTrace;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EvaluationTest {
  private static final Hss PERFORMANCE = Hss.named("performance", Path.of(""));

  @TempDir Path folder;

  private Workload workload(Stream<String> typeOffsetSize) throws IOException {
    Path file =
        Files.write(
            folder.resolve("t.csv"), typeOffsetSize.map(row -> "0,h,0," + row + ",0").toList());
    return Workload.load(file, 4096);
  }

  private static Result run(Workload workload, String policy, String fast, TraceShare warmup) {
    Scenario scenario = new Scenario(PERFORMANCE.withFast(fast), true, Timing.CLOSED);
    return new Evaluation(scenario, warmup, null)
        .run(
            workload,
            PolicyLookup.resolve(policy, Fields.of("", Map.of("prefetch", "off")), 2),
            1,
            done -> {});
  }

  /** On Optane a page is read in 11.7 us and written in 12.0; on the SSD in 43.3 and 45.0. */
  @ParameterizedTest
  @CsvSource({
    // The write of 1 evicts 0, off the clock. Both reads miss, and each writes its page up.
    "lru, 134.8",
    // It evicts 0 as well, but sees that promoting 0 would push out 1, which is read next.
    "sibyl-oracle, 79.1"
  })
  void sibylsClockLeavesOutEvictionsAndCoversPromotions(String policy, double totalUs)
      throws IOException {
    Workload workload =
        workload(Stream.of("Write,0,4096", "Write,4096,4096", "Read,0,4096", "Read,4096,4096"));
    Result result =
        new Evaluation(
                new Scenario(PERFORMANCE.withFast("4KiB"), false, Timing.SIBYL),
                TraceShare.NONE,
                null)
            .run(workload, PolicyLookup.resolve(policy, new Fields(""), 2), 1, done -> {});

    assertThat(4 * result.meanLatencyUs()).isCloseTo(totalUs, within(0.5));
  }

  @ParameterizedTest
  @CsvSource({"lru", "fifo", "arc", "s3fifo", "slow-only"})
  void readingAheadAndKeepingNoHistoryChangeNoFigure(String name) {
    Hss tri = Hss.named("tri", Path.of(""));
    Workload workload =
        Workload.of(
            new SyntheticTrace("wide", new Shape(20_003, 1L << 30, 0.8, 0.7, 16_384, 0, 100), 1),
            tri.pageBytes());
    PolicyChoice policy = PolicyLookup.resolve(name, new Fields(""), tri.tiers());
    List<Integer> capacities = tri.capacityPages(workload.stats().distinctPages());
    Simulator bare =
        new Simulator(
            TierLayout.simulated(tri.devices(), capacities, tri.pageBytes(), true),
            Caching.LAZY,
            Timing.CLOSED,
            policy.recipe().create(new Agents(policy.recipe(), List.of(), 1)));
    long nanos = 0;
    try (TraceReader reader = workload.trace().open()) {
      while (reader.next()) {
        nanos +=
            bare.serve(
                reader.timeNanos(), reader.isWrite(), reader.firstPage(4096), reader.pages(4096));
      }
    }

    Result result =
        new Evaluation(new Scenario(tri, true, Timing.CLOSED), TraceShare.NONE, null)
            .run(workload, policy, 1, done -> {});

    assertThat(workload.stats().distinctPages()).isGreaterThan(PageMapPrefetch.LEAST_PAGES);
    assertThat(result.requests()).isEqualTo(20_003);
    assertThat(result.meanLatencyUs()).isEqualTo(nanos / 20_003.0 / 1e3);
    assertThat(result.evictions()).isEqualTo(bare.takeCounters().evictions());
  }

  private static Workload outside;

  /**
   * Every request of the CloudPhysics trace as a one-page read, for which libCacheSim gave figures.
   */
  private Workload outsideCheck() throws IOException {
    Path source =
        Path.of(System.getProperty("tierwise.root"), "../shared/traces/public/cloudphysics.csv.gz");
    assumeTrue(Files.exists(source), "the public traces are not here");
    if (outside == null) {
      try (BufferedReader lines =
          new BufferedReader(
              new InputStreamReader(new GZIPInputStream(Files.newInputStream(source)), UTF_8))) {
        outside =
            workload(
                lines
                    .lines()
                    .skip(1)
                    .map(
                        line -> "Read," + 4096 * Long.parseLong(line.split(",", -1)[4]) + ",4096"));
      }
    }
    return outside;
  }

  @ParameterizedTest
  @CsvSource({
    "lru,4000KiB,94823",
    "lru,20000KiB,91527",
    "fifo,4000KiB,95520",
    "fifo,20000KiB,91581",
    "oracle,4000KiB,87025",
    "oracle,20000KiB,71311"
  })
  @Tag("slow")
  void missesAreExactlyThoseOfAnOutsideSimulator(String policy, String fast, long misses)
      throws IOException {
    Result result = run(outsideCheck(), policy, fast, TraceShare.NONE);
    assertThat(result.requests()).isEqualTo(113_872);
    assertThat(Math.round(result.requests() * (1 - result.fastHitRatio()))).isEqualTo(misses);
  }

  @ParameterizedTest
  @CsvSource({
    "arc,4000KiB,0.8257",
    "arc,20000KiB,0.7708",
    "s3fifo,4000KiB,0.8256",
    "s3fifo,20000KiB,0.7498"
  })
  @Tag("slow")
  void missRatiosAreNearThoseOfAnOutsideSimulator(String policy, String fast, double ratio)
      throws IOException {
    assertThat(1 - run(outsideCheck(), policy, fast, TraceShare.NONE).fastHitRatio())
        .isCloseTo(ratio, within(0.005));
  }

  @Test
  void figuresMatchACaseWorkedOutByHand() throws IOException {
    Result result =
        run(
            workload(Stream.of("Write,0,4096", "Write,8192,4096", "Read,8192,4096")),
            "lru",
            "4KiB",
            TraceShare.NONE);
    double fastWrite = 10 + 4096 / 2000.0;
    double fastRead = 10 + 4096 / 2400.0;
    double second = fastRead + 37 + 4096 / 510.0 + fastWrite;
    assertThat(result.meanLatencyUs())
        .isCloseTo((fastWrite + second + fastRead) / 3, within(0.002));
    assertThat(result.p99LatencyUs()).isCloseTo(second, within(0.002));
    assertThat(result.iops()).isCloseTo(1e6 / result.meanLatencyUs(), within(0.01));
    assertThat(result.fastHitRatio()).isEqualTo(1 / 3.0);
    assertThat(result.writeAmplification()).isEqualTo(1.5);
    assertThat(result.evictions()).isEqualTo(1);
  }

  @Test
  void fastOnlyFindsEvenNewPagesOnTheFastDevice() throws IOException {
    Result result =
        run(
            workload(Stream.of("Read,0,4096", "Read,8192,4096")),
            "fast-only",
            "4KiB",
            TraceShare.NONE);
    assertThat(result.fastHitRatio()).isEqualTo(1);
    assertThat(result.meanLatencyUs()).isCloseTo(10 + 4096 / 2400.0, within(0.001));
    assertThat(result.writeAmplification()).isNull();
  }

  @Test
  void warmupFillsTheTiersButIsNotMeasured() throws IOException {
    Result result =
        run(workload(Stream.of("Read,0,4096", "Read,0,4096")), "lru", "4KiB", new TraceShare(50));
    assertThat(result.requests()).isEqualTo(1);
    assertThat(result.fastHitRatio()).isEqualTo(1);
  }
}
