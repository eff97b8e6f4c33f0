package io.tierwise.policies.guard;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.core.LazyPolicy;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GuardTest {
  private static Guard guarded(Recipe recipe) {
    return new Guard(recipe, new Agents(recipe, List.of(), 1));
  }

  private static LongSupplier loop(int pages) {
    AtomicLong next = new AtomicLong();
    return () -> 1009 * (next.getAndIncrement() % pages);
  }

  @Test
  void aRuleTakesOverFromAPolicyThatIsBehind() {
    Host host = new Host("cost", 1000, guarded(agents -> new Policy() {}));
    assertThat(host.estimate().gain()).isNull();
    double ruleNanos =
        new Host("cost", 1000, Host.policy("lru")).read(30_000, Host.scattered(1500));

    assertThat(host.read(30_000, Host.scattered(1500))).isLessThan(1.15 * ruleNanos);
    assertThat(host.estimate().decider()).isNotEqualTo(GuardEstimate.LEARNED);
    assertThat(host.estimate().gain()).isLessThan(-1);
    assertThat(host.estimate().describe()).contains("% above that of the best rule");
    host.simulator.close();
  }

  @Test
  void thePolicyComesBackWhenItIsAheadAgain() {
    AtomicBoolean broken = new AtomicBoolean(true);
    Recipe mended =
        agents ->
            new Policy() {
              @Override
              public void place(Request request, Placement placement) {
                placement.all(broken.get() ? 1 : 0);
              }
            };
    Host host = new Host("performance", 1000, guarded(mended));
    host.read(5000, Host.scattered(500));
    assertThat(host.estimate().decider()).isNotEqualTo(GuardEstimate.LEARNED);

    // It then fills the fast tier once and for all, which is best for a loop over more.
    broken.set(false);
    host.read(60_000, loop(1500));
    assertThat(host.estimate().decider()).isEqualTo(GuardEstimate.LEARNED);
    host.simulator.close();
  }

  /** Above 16,384 pages, it simulates only a share of the addresses. */
  @ParameterizedTest
  @ValueSource(ints = {2000, 40_000})
  void theEstimateIsWhatTheRuleWouldHaveTaken(int fastPages) {
    Host host = new Host("performance", fastPages, guarded(agents -> new Policy() {}));
    double measuredNanos = settledNanos(host, fastPages);
    GuardEstimate estimate = host.estimate();
    double aloneNanos =
        settledNanos(new Host("performance", fastPages, new Policy() {}), fastPages);
    double ruleNanos =
        settledNanos(
            new Host("performance", fastPages, Host.policy(estimate.bestRule())), fastPages);

    assertThat(estimate.meanLatencyUs() * 1e3).isCloseTo(measuredNanos, withinPercentage(10));
    assertThat(estimate.bestRuleLatencyUs() * 1e3).isCloseTo(ruleNanos, withinPercentage(10));
    assertThat(1 - estimate.gain()).isCloseTo(aloneNanos / ruleNanos, withinPercentage(10));
  }

  private static double settledNanos(Host host, int fastPages) {
    LongSupplier pages = Host.scattered(fastPages * 3 / 2);
    host.read(4 * fastPages + 60_000, pages);
    return host.read(20_000, pages);
  }

  @Test
  void aPolicyThatIsLevelDecidesAsItWouldAlone() {
    Host host = new Host("cost", 1000, guarded(agents -> Host.policy("idle-lru")));
    assertThat(host.read(20_000, loop(800)))
        .isEqualTo(new Host("cost", 1000, Host.policy("idle-lru")).read(20_000, loop(800)));
    assertThat(host.estimate().switches()).isZero();
  }

  @Test
  void pretrainedHasOneOnlyIfAsked() {
    PolicyChoice asked =
        PolicyLookup.resolve("pretrained", Fields.of("test", Map.of("guard", "on")), 2);
    assertThat(Guard.estimateOf(Host.policy("pretrained"))).isEmpty();
    assertThat(Guard.estimateOf(Host.policy(asked))).isPresent();
    assertThat(Auto.guarded(asked)).isSameAs(asked);
  }

  @Test
  void aRuleTakesOverWithWhatItsSimulationHasCounted() {
    Host simulated = new Host("cost", 1000, FallbackRule.READAHEAD_LRU.create());
    AtomicLong next = new AtomicLong();
    // Files of 32 pages, each read from its start.
    simulated.read(20_000, () -> next.get() / 32 * 5000 + next.getAndIncrement() % 32);
    Takeover successor = new Takeover(FallbackRule.READAHEAD_LRU, simulated.policy);
    Host heir = new Host("cost", 1000, new LazyPolicy(successor::attachedTo));
    Host novice = new Host("cost", 1000, FallbackRule.READAHEAD_LRU.create());

    for (Host host : List.of(heir, novice)) {
      host.read(4, new AtomicLong()::getAndIncrement);
    }

    assertThat(heir.simulator.takeCounters().hits(0)).isEqualTo(3);
    assertThat(novice.simulator.takeCounters().hits(0)).isZero();
  }

  @Test
  void aTrainedPolicyThatIsBehindFallsBackToAuto() {
    Recipe idle = agents -> new Policy() {};
    Host host =
        new Host(
            "cost", 1000, Host.policy(Auto.guarded(new PolicyChoice("idle", idle, List.of()))));
    Host auto = new Host("cost", 1000, Host.policy("auto"));
    for (Host each : List.of(host, auto)) {
      each.read(5000, loop(800));
    }

    assertThat(host.estimate().decider()).isEqualTo("auto");
    assertThat(host.read(5000, loop(800)))
        .isCloseTo(auto.read(5000, loop(800)), withinPercentage(5));
    host.simulator.close();
  }

  @Test
  void thePullKeepsAdaptedWeightsNearTheTrainedOnes() {
    assertThat(driftUnder(0.01f)).isPositive().isLessThan(driftUnder(0) / 2);
  }

  private static double driftUnder(float pull) {
    TrainedPolicy shipped = ForesightRecipe.shipped();
    Guard guard = new Guard(shipped.recipe(), new Agents(shipped.recipe(), shipped.weights(), 1));
    guard.adapt(new Adaptation(0.002f, pull), shipped.weights());
    new Host("cost", 1000, guard).read(20_000, Host.scattered(5000));
    float[] before = shipped.weights().get(0).toArray();
    float[] after = Guard.adaptedWeightsOf(guard).orElseThrow().get(0).toArray();
    return IntStream.range(0, before.length).mapToDouble(i -> Math.abs(after[i] - before[i])).sum();
  }
}
