package io.tierwise.storage.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.trace.format.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Latencies worked out by hand. A page takes 11 us to read and 21 us to write on the fast device,
 * whose flush takes 100 us. It takes 1,010 us on the slow one, whose flush takes 5,000 us. The
 * volume spends 2 us on each page of a request.
 */
class HostRealismTest {
  private static final long US = 1000;
  private static final int PAGE = 4096;

  private final List<Long> latenciesUs = new ArrayList<>();
  private final List<Long> flushesSeenUs = new ArrayList<>();
  private long evicted = Page.NONE;
  private Simulator simulator;

  /** Keeps the writes to the first 100 pages, and sends {@link #evicted} home. */
  private void start(Timing timing, double slowIops) {
    List<DeviceSpec> devices =
        List.of(
            new DeviceSpec("fast", 10, 20, 4096, 4096, 1e9, 1e9, 0, null, null, true, 100, false),
            new DeviceSpec(
                "slow", 1000, 1000, 409.6, 409.6, slowIops, slowIops, 0, null, null, true, 5000,
                false));
    Policy policy =
        new Policy() {
          @Override
          public void place(Request request, Placement placement) {
            if (request.isWrite() && request.firstPage() < 100) {
              placement.all(0);
            }
          }

          @Override
          public void flushed(long latencyNanos) {
            flushesSeenUs.add(latencyNanos / US);
          }

          @Override
          public void migrate(Moves moves) {
            moves.move(evicted, 1);
          }
        };
    simulator =
        new Simulator(
            TierLayout.simulated(devices, List.of(1000), PAGE, true), Caching.LAZY, timing, policy);
  }

  private void submit(long stampUs, Op op, long offset, long bytes, long serviceUs) {
    int index = latenciesUs.size();
    latenciesUs.add(null);
    simulator.submit(
        stampUs * US,
        op,
        offset,
        bytes,
        serviceUs * US,
        (ignored, nanos) -> latenciesUs.set(index, nanos / US));
  }

  private long serve(long stampUs, Op op, long offset, long bytes) {
    submit(stampUs, op, offset, bytes, 0);
    simulator.awaitReplies();
    return latenciesUs.get(latenciesUs.size() - 1);
  }

  /** Two reads overlap in the trace, and a third begins 50 us after both have ended. */
  @ParameterizedTest
  @CsvSource({
    "CONCURRENT, 1e9, 1012, 2094",
    "CONCURRENT, 1000, 1992, 3074",
    "CLOSED, 1000, 1012, 3206"
  })
  void aRequestWaitsOnlyForThoseThatHadEndedBeforeIt(
      Timing timing, double slowIops, long secondUs, long elapsedUs) {
    start(timing, slowIops);
    submit(0, Op.READ, 0, PAGE, 100);
    submit(20, Op.READ, 9 * PAGE, PAGE, 100);
    submit(170, Op.READ, 19 * PAGE, PAGE, 100);
    simulator.awaitReplies();

    assertThat(latenciesUs).containsExactly(1012L, secondUs, 1012L);
    assertThat(simulator.elapsedNanos()).isEqualTo(elapsedUs * US);
  }

  @Test
  void hitsGoOnBesideAMissThatOutlastedThemInTheTrace() {
    start(Timing.CONCURRENT, 1e9);
    submit(0, Op.WRITE, 0, PAGE, 10);
    submit(10, Op.READ, 200 * PAGE, PAGE, 1000);
    for (int hit = 0; hit < 3; hit++) {
      submit(20 + 10 * hit, Op.READ, 0, PAGE, 10);
    }
    simulator.awaitReplies();

    assertThat(latenciesUs).containsExactly(23L, 1012L, 13L, 13L, 13L);
    assertThat(simulator.elapsedNanos()).isEqualTo((23 + 1012) * US);
  }

  @Test
  void requestsForOnePageTakeTurns() {
    start(Timing.CONCURRENT, 1e9);
    submit(0, Op.READ, 0, PAGE, 100);
    submit(10, Op.WRITE, 0, PAGE, 100);
    simulator.awaitReplies();

    assertThat(latenciesUs).containsExactly(1012L, 1025L);
  }

  @Test
  void aFlushCostsWhatItsWritesNeed() {
    start(Timing.CLOSED, 1e9);
    serve(0, Op.WRITE, 0, PAGE);
    // A new slot: its checksum and a flush, and the map and a flush.
    assertThat(serve(0, Op.FLUSH, 0, 0)).isEqualTo(2 * (21 + 100));
    assertThat(serve(0, Op.FLUSH, 0, 0)).isZero();
    serve(0, Op.WRITE, 0, PAGE);
    assertThat(serve(0, Op.FLUSH, 0, 0)).isEqualTo(100);
    serve(0, Op.WRITE, 200 * PAGE, PAGE);
    assertThat(serve(0, Op.FLUSH, 0, 0)).isEqualTo(5000);
    assertThat(flushesSeenUs).containsExactly(242L, 0L, 100L, 5000L);
  }

  @ParameterizedTest
  @CsvSource({"true, 100", "false, 5100"})
  void aWriteBackCostsAFlushOnlyIfItsPageWasNotFlushedYet(boolean flushedFirst, long us) {
    start(Timing.CLOSED, 1e9);
    serve(0, Op.WRITE, 0, 2 * PAGE);
    serve(0, Op.FLUSH, 0, 0);
    serve(0, Op.WRITE, flushedFirst ? PAGE : 0, PAGE);
    evicted = 0;
    serve(5000, Op.READ, PAGE, PAGE);

    assertThat(serve(5000, Op.FLUSH, 0, 0)).isEqualTo(us);
  }

  @Test
  void aDiscardFreesWholePagesWithoutWritingThemBack() {
    start(Timing.CLOSED, 1e9);
    serve(0, Op.WRITE, 0, 4 * PAGE);

    // The discard, and a read that shows that home has no older data there.
    assertThat(serve(0, Op.DISCARD, 512, 3 * PAGE)).isEqualTo(1000 + 1020);
    assertThat(simulator.engine().tiers().known(0)).isEqualTo(2);
    assertThat(simulator.engine().counters().written(1)).isZero();
  }

  @Test
  void aMisalignedWriteIsAnsweredAtOnceAndAFlushWaitsForItsReadOfHome() {
    start(Timing.CLOSED, 1e9);
    submit(0, Op.WRITE, 512, PAGE, 0);
    submit(0, Op.FLUSH, 0, 0, 0);
    simulator.awaitReplies();

    assertThat(latenciesUs).containsExactly(21L, 4 + 1020L + 22 + 242 - 21);
    assertThat(simulator.takeBytesRead()).containsExactly(0L, 2L * PAGE);
  }

  @Test
  void aMisalignedWriteToHomeWaitsForItsRead() {
    start(Timing.CLOSED, 1e9);

    assertThat(serve(0, Op.WRITE, 200 * PAGE + 512, PAGE)).isEqualTo(4 + 2 * 1020);
  }

  @Property(tries = 60, seed = "31")
  void everyOperationIsAnsweredOnceAndTheMapStaysWhole(@ForAll long seed, @ForAll Timing timing) {
    Random random = new Random(seed);
    latenciesUs.clear();
    start(timing, 1000);
    for (long index = 0, stampUs = 0; index < 600; index++, stampUs += random.nextInt(20)) {
      Op op = List.of(Op.READ, Op.WRITE, Op.FLUSH, Op.DISCARD).get(random.nextInt(4));
      evicted = random.nextInt(120);
      submit(
          stampUs,
          op,
          512L * random.nextInt(960),
          op == Op.FLUSH ? 0 : 512 * (1 + random.nextInt(40)),
          random.nextInt(8000));
    }
    simulator.awaitReplies();
    simulator.close();

    assertThat(latenciesUs).allMatch(us -> us != null && us >= 0);
  }
}
