package io.tierwise.policies.mover;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.guard.Host;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.format.Op;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Streams over a device that takes 2 ms for a call, and a quarter of that for 512 KiB. */
class PrefetchGateTest {
  private static final int FAST_PAGES = 8000;
  private static final long STREAM_PAGES = 200_000;

  private long totalNanos;

  /** Returns the stream's mean latency, and the share of it that was written to the fast tier. */
  private double[] stream(String policy, int requestPages, int depth, long thinkNanos) {
    List<DeviceSpec> devices =
        List.of(
            new DeviceSpec("fast", 40, 40, 4000, 4000, 1e5, 1e5, 0, null, null, true),
            new DeviceSpec("slow", 2000, 2000, 1000, 1000, 2000, 2000, 0, null, null, true));
    Simulator simulator =
        new Simulator(
            TierLayout.simulated(devices, List.of(FAST_PAGES), 4096, true),
            Caching.LAZY,
            Timing.CONCURRENT,
            Host.policy(policy));
    // Random requests leave the free slots scattered.
    SplittableRandom random = new SplittableRandom(1);
    for (int request = 0; request < 2 * FAST_PAGES; request++) {
      simulator.serve(0, random.nextInt(4) == 0, random.nextInt(3 * FAST_PAGES), 1);
    }
    simulator.takeCounters();
    totalNanos = 0;
    long requests = STREAM_PAGES / requestPages;
    for (long request = 0; request < requests; request++) {
      long offset = (1_000_000 + request * requestPages) * 4096;
      simulator.submit(
          request * thinkNanos,
          Op.READ,
          offset,
          requestPages * 4096L,
          (depth - 1) * thinkNanos + 1,
          (op, nanos) -> totalNanos += nanos);
    }
    simulator.awaitReplies();
    return new double[] {
      (double) totalNanos / requests, (double) simulator.takeCounters().written(0) / STREAM_PAGES
    };
  }

  @ParameterizedTest
  @CsvSource({
    "auto, 128, 1",
    "auto, 32, 1",
    "auto, 64, 4",
    "readahead-lru, 128, 1",
    "readahead-lru, 64, 4"
  })
  void aStreamIsNoSlowerThanTheSlowDeviceAloneAndIsWrittenOnlyIfThatPays(
      String policy, int requestPages, int depth) {
    double[] ours = stream(policy, requestPages, depth, 10_000);
    double ratio = ours[0] / stream("slow-only", requestPages, depth, 10_000)[0];

    assertThat(ratio).isLessThan(1.05);
    assertThat(ratio < 0.9 || ours[1] < 0.15)
        .as("%s of the latency, %s written", ratio, ours[1])
        .isTrue();
  }

  @ParameterizedTest
  @CsvSource({
    "auto, 2, 10000",
    "auto, 32, 20000000",
    "readahead-lru, 2, 10000",
    "readahead-lru, 32, 20000000"
  })
  void smallOrLeisurelyReadsAreStillPrefetched(String policy, int requestPages, long thinkNanos) {
    assertThat(stream(policy, requestPages, 1, thinkNanos)[0]).isLessThan(0.5 * 2_000_000);
  }

  @Test
  void largeReadsThatGainNothingDoNotStopPrefetchingForSmallOnes() {
    Tiers tiers = new Host("nvme-qlc", FAST_PAGES, new Policy() {}).simulator.engine().tiers();
    record StreamRead(int pages, long bytes, long runPages, long firstPage, boolean isWrite)
        implements Request {
      StreamRead(int pages) {
        this(pages, pages * 4096L, 10_000, 0, false);
      }

      @Override
      public Page page(int index) {
        throw new AssertionError("the gate needs no page");
      }
    }
    var gate = new PrefetchGate(tiers);
    for (int read = 0; read < 50; read++) {
      gate.served(new StreamRead(128), (long) tiers.sequentialReadNanos(1, 128));
    }

    assertThat(gate.allows(new StreamRead(128))).isFalse();
    assertThat(gate.allows(new StreamRead(1))).isTrue();
  }
}
