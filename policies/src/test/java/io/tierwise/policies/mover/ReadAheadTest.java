package io.tierwise.policies.mover;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.IntToLongFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReadAheadTest {
  private static final int REQUESTS = 8000;

  private final SplittableRandom random = new SplittableRandom(1);
  private Simulator simulator;
  private long timeNanos;

  private void start(String policy, int pageBytes) {
    PolicyChoice choice = PolicyLookup.resolve(policy, new Fields(policy), 2);
    simulator =
        new Simulator(
            TierLayout.simulated(
                Hss.named("cost", Path.of("")).devices(), List.of(4096), pageBytes, true),
            Caching.LAZY,
            Timing.CLOSED,
            choice.recipe().create(new Agents(choice.recipe(), choice.weights(1), 1)));
  }

  /** Makes one-page requests, and counts the second half. */
  private Counters run(boolean write, IntToLongFunction page) {
    for (int request = 0; request < 2 * REQUESTS; request++) {
      if (request == REQUESTS) {
        simulator.takeCounters();
      }
      timeNanos += 1_000_000;
      simulator.serve(timeNanos, write, page.applyAsLong(request), 1);
    }
    return simulator.takeCounters();
  }

  private static long inFourStreams(int request) {
    return request % 4 * 1_000_000L + request / 4;
  }

  @ParameterizedTest
  @CsvSource({"readahead-lru,4096", "readahead-s3fifo,4096", "readahead-lru,65536"})
  void interleavedStreamsAreFetchedBeforeTheyAreRead(String policy, int pageBytes) {
    start(policy, pageBytes);

    assertThat(run(false, ReadAheadTest::inFourStreams).hits(0)).isGreaterThan(REQUESTS * 95 / 100);
  }

  @Test
  void randomReadsFetchNothingMoreAndDoNotUnlearnStreams() {
    start("readahead-lru", 4096);
    run(false, ReadAheadTest::inFourStreams);

    Counters scattered = run(false, request -> random.nextLong(1L << 30));

    assertThat(simulator.takeBytesRead().get(1)).isLessThan((4L * REQUESTS + 1000) * 4096);
    assertThat(scattered.promotions()).isZero();
    assertThat(run(false, request -> 9_000_000 + request).hits(0)).isGreaterThan(REQUESTS * 9 / 10);
  }

  @Test
  void theWindowIsAsLongAsTheRunsAre() {
    start("readahead-lru", 4096);

    // A run's first read finds its other eight pages worth fetching, and no more.
    Counters counters = run(false, request -> request / 9 * 1000L + request % 9);

    assertThat(counters.hits(0)).isGreaterThan(REQUESTS * 85 / 100);
    assertThat(counters.promotions()).isLessThan(2L * REQUESTS);
  }

  @Test
  void writesFetchNothing() {
    start("readahead-lru", 4096);

    assertThat(run(true, ReadAheadTest::inFourStreams).hits(0)).isZero();
  }
}
