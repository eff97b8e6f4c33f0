package io.tierwise.policies.plus;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Tiers;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The evictor and read-around, under agents whose opinions are set by hand. */
class MovesTest {
  private static final int CAPACITY = 400;
  private static final long SECOND = 1_000_000_000;
  private static final int READS = PageFeatures.NAMES.indexOf("page.reads: log2");
  private static final int USED = PageFeatures.NAMES.indexOf("page.used: -1 or 1");

  private Simulator simulator;
  private Tiers tiers;
  private long stampNanos;

  /** Each agent finds a page worth all if its input is above the threshold, and else nothing. */
  private void start(int reach, int placement, float placed, int keeping, float kept) {
    Recipe recipe = PlusRecipe.read(Fields.of("", Map.of("readAroundPages", "" + reach)), 2);
    NetworkShape shape = recipe.agents().get(0).shape();
    var agents =
        new Agents(
            recipe, List.of(above(shape, placement, placed), above(shape, keeping, kept)), 1);
    TierLayout layout =
        TierLayout.simulated(
            Hss.named("performance", Path.of("")).devices(), List.of(CAPACITY), 4096, true);
    simulator = new Simulator(layout, Caching.LAZY, Timing.CLOSED, recipe.create(agents));
    tiers = simulator.engine().tiers();
  }

  private static Weights above(NetworkShape shape, int input, float threshold) {
    int hidden = shape.fanOut(0);
    float[] parameters = new float[shape.parameterCount()];
    parameters[input * hidden] = 200;
    parameters[shape.inputs() * hidden] = -200 * threshold;
    parameters[(shape.inputs() + 1) * hidden + shape.outputs() - 1] = 1;
    parameters[parameters.length - shape.outputs()] = 12;
    return new Weights(shape, parameters);
  }

  private void serve(long gapNanos, boolean write, long page, int pages) {
    stampNanos += gapNanos;
    simulator.serve(stampNanos, write, page, pages);
  }

  private List<Long> fast(LongStream pages) {
    return pages.filter(page -> tiers.page(page).tier() == 0).boxed().toList();
  }

  @Test
  void theEvictorGivesUpWhatItsAgentValuesLeastHoweverLatelyItWasUsed() {
    // The input is -0.5 after one read and 0 after three.
    start(0, USED, 0, READS, -0.3f);
    for (int read = 0; read < 3 * 50; read++) {
      serve(SECOND, false, 10L * (read % 50), 1);
    }
    for (int once = 0; once < 5 * CAPACITY; once++) {
      if (once % 10 == 0) {
        // Other traffic, without which these reads would be a scan.
        serve(SECOND, true, 9000, 1);
      }
      serve(SECOND, false, 10_000 + 10L * once, 1);
      assertThat(tiers.page(10_000 + 10L * once).tier()).as("room was kept for it").isZero();
    }

    assertThat(fast(LongStream.range(0, 500))).hasSize(50);
    assertThat(tiers.free(0)).isLessThan(CAPACITY / 20);
  }

  @Test
  void pagesThatWereWrittenTogetherGoHomeTogether() {
    start(0, USED, 0, USED, 2);
    for (int run = 0; run < CAPACITY / 4; run++) {
      serve(SECOND, true, 100L * run, 8);
    }

    List<Integer> stayed =
        LongStream.range(0, CAPACITY / 4)
            .mapToObj(run -> fast(LongStream.range(100 * run, 100 * run + 8)).size())
            .toList();
    assertThat(stayed).containsOnly(0, 8);
    assertThat(simulator.engine().counters().written(1))
        .isEqualTo(8 * stayed.stream().filter(pages -> pages == 0).count());
  }

  @Test
  void valuedPagesAreFetchedOnBothSidesOfAReadAsFarAsTheReach() {
    start(16, USED, -2, USED, -2);
    serve(SECOND, false, 1000, 4);
    serve(SECOND, true, 9000, 1);

    assertThat(fast(LongStream.range(0, 2000)))
        .isEqualTo(LongStream.range(984, 1020).boxed().toList());
  }

  @Test
  void nothingIsFetchedAroundAWriteOrThatTheAgentDoesNotValue() {
    start(16, USED, -2, USED, -2);
    serve(SECOND, true, 1000, 4);
    serve(SECOND, true, 9000, 1);
    assertThat(fast(LongStream.range(0, 2000))).containsExactly(1000L, 1001L, 1002L, 1003L);

    start(16, USED, 0, USED, 0);
    serve(SECOND, false, 1000, 4);
    serve(SECOND, true, 9000, 1);
    assertThat(fast(LongStream.range(0, 2000))).containsExactly(1000L, 1001L, 1002L, 1003L);
  }
}
