package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import io.tierwise.edge.background.BandwidthStatus;
import io.tierwise.edge.background.VolumeFlows;
import io.tierwise.edge.background.WriteThrottle;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.policies.bandwidth.Controller;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.policies.rules.Lru;
import io.tierwise.storage.engine.PinnedRanges;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Pacing may cost speed, and nothing else. */
@Timeout(120)
class BandwidthTest {
  private static final FlowGraph GRAPH = VolumeFlows.graph(Rig.CONFIG, 1 << 20);
  private static final int PAGE = Device.PAGE;

  private static void write(Volume volume, int page, long mark) throws IOException {
    volume.write((long) page * PAGE, ByteBuffer.allocate(PAGE).putLong(0, mark));
  }

  private static void dirtyTheFastTier(Volume volume) throws IOException {
    for (int page = 0; page < Rig.PAGES; page++) {
      write(volume, page, page);
    }
    volume.flush();
  }

  private static BandwidthStatus status(Volume volume) {
    return volume.bandwidth().orElseThrow();
  }

  @ParameterizedTest
  @EnumSource(names = {"PASCAL", "THRESHOLD", "PID", "BANDS", "LEVEL"})
  void dirtyPagesGoDownUntilHalfAreLeftAndNoneIsLost(ControllerKind kind) throws IOException {
    Rig rig = Rig.formatted();
    long[] marks = new long[Rig.PAGES];
    try (Volume volume = rig.open()) {
      volume.control("test", GRAPH, ControllerSpec.read(kind, GRAPH, new Fields("test")).create());
      var random = new SplittableRandom(1);
      for (int mark = 1; mark <= 100; mark++) {
        int page = random.nextInt(Rig.PAGES);
        marks[page] = mark;
        write(volume, page, mark);
        volume.flush();
      }
      await()
          .atMost(Duration.ofMinutes(1))
          .until(
              () -> {
                // A cleaned page counts as dirty until that is committed.
                volume.commit();
                return volume.status().tiers().stream()
                    .allMatch(tier -> 2 * tier.dirtyPages() <= tier.capacityPages());
              });
      assertThat(volume.status().evictions()).isPositive();
      assertThat(status(volume).running()).isTrue();
    }
    try (Volume volume = rig.open()) {
      for (int page = 0; page < Rig.PAGES; page++) {
        ByteBuffer data = ByteBuffer.allocate(PAGE);
        volume.read((long) page * PAGE, data);
        assertThat(data.getLong(0)).isEqualTo(marks[page]);
      }
    }
  }

  @Test
  void levelLeavesThePagesThatItWritesHomeAsCleanCopies() throws IOException {
    VolumeConfig config = Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES));
    FlowGraph graph = VolumeFlows.graph(config, 1 << 20);
    int pages = config.layout().capacities().get(0);
    Rig rig = Rig.formatted(config);
    try (Volume volume = rig.open()) {
      volume.use("lru", new Lru());
      for (int page = 0; page < pages; page++) {
        write(volume, page, 1 + page);
      }
      assertThat(volume.status().tiers().get(0).dirtyPages()).isEqualTo(pages);

      volume.control(
          "test",
          graph,
          ControllerSpec.read(ControllerKind.LEVEL, graph, new Fields("test")).create());

      await()
          .atMost(Duration.ofMinutes(1))
          .until(() -> 2 * volume.status().tiers().get(0).dirtyPages() <= pages);
      assertThat(volume.status().tiers().get(0).usedPages()).isGreaterThan(3 * pages / 4);
      SimulatedDisk home = rig.disk(Rig.HOME).copy(new Machine());
      UndrainedImage.unmask(home, "home");
      assertThat(ByteBuffer.wrap(home.content()).getLong(0)).isEqualTo(1);
    }
  }

  @Test
  void aControllerThatAllowsNothingAndThenHangsStopsNoWriteFlushOrClose() throws IOException {
    CountDownLatch never = new CountDownLatch(1);
    AtomicInteger steps = new AtomicInteger();
    try (Volume volume = Rig.formatted().open()) {
      dirtyTheFastTier(volume);
      volume.control(
          "test",
          GRAPH,
          (readings, rates) -> {
            while (steps.incrementAndGet() > 1 && never.getCount() > 0) {
              LockSupport.parkNanos(10_000_000);
            }
          });
      await().until(() -> status(volume).writeBytesPerSecond() == 0);
      long startNanos = System.nanoTime();
      write(volume, 0, 1);
      assertThat(System.nanoTime() - startNanos)
          .isGreaterThanOrEqualTo(WriteThrottle.LONGEST_WAIT_NANOS);
      volume.flush();
    } finally {
      never.countDown();
    }
  }

  @Test
  void aControllerThatThrowsOrGivesNonsenseIsDropped() throws IOException {
    Controller throwing =
        (readings, rates) -> {
          throw new StackOverflowError();
        };
    for (Controller broken :
        List.<Controller>of(throwing, (readings, rates) -> rates[1] = Double.NaN)) {
      try (Volume volume = Rig.formatted().open()) {
        volume.control("test", GRAPH, broken);
        await().until(() -> !status(volume).running());
        dirtyTheFastTier(volume);
        assertThat(status(volume).writeBytesPerSecond()).isInfinite();
      }
    }
  }

  @Test
  void writesAreNotHeldBackForPinnedPagesThatCannotLeave() throws IOException {
    try (Volume volume = Rig.formatted().open()) {
      volume.pin(
          new PinnedRanges(
              List.of(new PinnedRanges.Range(0, Rig.CONFIG.layout().capacities().get(0), 0))));
      dirtyTheFastTier(volume);
      volume.control("test", GRAPH, (readings, rates) -> rates[1] = 1);
      await()
          .until(
              () ->
                  status(volume).writeBackBytesPerSecond() > 0
                      && Double.isInfinite(status(volume).writeBytesPerSecond()));
    }
  }

  @Test
  void writesGoNoFasterThanTheRate() {
    WriteThrottle pacer = new WriteThrottle();
    long startNanos = System.nanoTime();
    pacer.limit(1e6);
    for (int write = 0; write < 20; write++) {
      pacer.await(10_000);
    }
    assertThat(System.nanoTime() - startNanos).isGreaterThan(190_000_000);
  }
}
