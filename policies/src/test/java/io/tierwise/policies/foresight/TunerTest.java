package io.tierwise.policies.foresight;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.guard.Host;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.StoredNetwork;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.Fields;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class TunerTest {
  private static ForesightRecipe recipe(Map<String, String> settings) {
    return (ForesightRecipe) ForesightRecipe.read(Fields.of("settings", settings), 2);
  }

  /** The shipped predictors, and a tuner whose outputs are these whatever it sees. */
  private static PolicyChoice tuned(Parameter scaled, double factor) {
    Recipe recipe = recipe(Map.of("tuner", "on"));
    NetworkShape shape = recipe.tuner().orElseThrow().shape();
    float[] parameters = new float[shape.parameterCount()];
    parameters[parameters.length - shape.outputs() + Parameters.ALL.indexOf(scaled)] =
        (float) Math.log(factor);
    List<Weights> weights = new ArrayList<>(predictors());
    weights.add(new Weights(shape, parameters));
    return new PolicyChoice("tuned", recipe, weights);
  }

  private static PolicyChoice fixed(Map<String, String> settings) {
    return new PolicyChoice("fixed", recipe(settings), predictors());
  }

  private static List<Weights> predictors() {
    return ForesightRecipe.shipped().weights().subList(0, 2);
  }

  /** Files of 48 pages, each read from its start. */
  private static double meanNanos(PolicyChoice policy) {
    AtomicLong next = new AtomicLong();
    return new Host("cost", 1000, Host.policy(policy))
        .read(5000, () -> next.get() / 48 * 5000 + next.getAndIncrement() % 48);
  }

  @Test
  void aTunersOutputActsAsThatFactorOnTheSetting() {
    double usual = meanNanos(fixed(Map.of()));

    assertThat(meanNanos(tuned(Parameter.PREFETCH_REACH, 1))).isEqualTo(usual);
    assertThat(meanNanos(tuned(Parameter.PREFETCH_REACH, 0.01)))
        .isEqualTo(meanNanos(fixed(Map.of("prefetch.reach", "0.125"))))
        .isNotEqualTo(usual);
  }

  @Property(tries = 100, seed = "1")
  void noOutputTakesAParameterOutOfItsRange(@ForAll float logFactor) {
    Parameters parameters = Parameters.read(new Fields("defaults"));
    float[] outputs = new float[Parameters.ALL.size()];
    Arrays.fill(outputs, logFactor);
    parameters.scale(outputs);

    assertThat(Parameters.ALL)
        .allSatisfy(
            each -> assertThat(parameters.get(each)).isBetween((float) each.min, (float) each.max));
  }

  @Test
  void theHostsTrafficIsDescribedInShares() {
    var host = new ForesightFixture(1, 0, 0, 0);
    var features = new HostFeatures(host.history);
    for (int request = 0; request < 4000; request++) {
      features.requested(host.request(request % 4 == 0, 100L * request, 4));
    }
    float[] state = features.describe();

    assertThat(state[HostFeatures.NAMES.indexOf("requests.writes: share")])
        .isCloseTo(-0.5f, within(0.01f));
    assertThat(state[HostFeatures.NAMES.indexOf("reads.missed: share")])
        .isCloseTo(1, within(0.01f));
    assertThat(state[HostFeatures.NAMES.indexOf("reads.sequential: share")])
        .isCloseTo(-1, within(0.01f));
    assertThat(state[HostFeatures.NAMES.indexOf("reads.bytes: log2")]).isZero();
    assertThat(state[HostFeatures.NAMES.indexOf("writes.flushed: share")])
        .isCloseTo(-1, within(0.01f));
  }

  @Test
  void theReleasedWeightsOpenWithNoTunerAndTheConstantsThatTheyWereTrainedUnder()
      throws URISyntaxException {
    var released =
        (TrainedPolicy)
            PolicyFile.readAny(
                Path.of(getClass().getResource("/version-1-foresight.policy").toURI()));
    Map<String, String> constants = new HashMap<>();
    for (String pair :
        ("prefetch.waitWeight=1 prefetch.leadWeight=3 prefetch.tailWeight=0.3 prefetch.chunkKiB=512"
                + " prefetch.reach=1 prefetch.minProbability=0.07 prefetch.displacedShare=0.5"
                + " prefetch.bonus=16 admit.wearWeight=1 admit.longRun=1"
                + " evict.recencyBonus=0.3 evict.recencyHalfLife=0.25 writeBack.savedShare=0.5"
                + " writeBack.length=1 writeBack.coldFactor=1.5 writeBack.idleShare=0.05"
                + " writeBack.forcedShare=0.25")
            .split(" ", -1)) {
      constants.put(pair.split("=", -1)[0], pair.split("=", -1)[1]);
    }

    assertThat(released.networks())
        .extracting(StoredNetwork::name)
        .containsExactly("keep", "fetch");
    assertThat(((ForesightRecipe) released.recipe()).decidesLike(recipe(constants))).isTrue();
  }
}
