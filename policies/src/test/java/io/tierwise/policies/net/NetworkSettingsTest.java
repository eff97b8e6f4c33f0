package io.tierwise.policies.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.List;
import org.junit.jupiter.api.Test;

class NetworkSettingsTest {
  private static final Support SUPPORT = new Support(51, 0, 10);
  private static final NetworkShape SHAPE = new NetworkShape(7, List.of(10), 2, SUPPORT);

  @Test
  void parametersAreCountedWithTheirBiases() {
    assertThat(SHAPE.parameterCount()).isEqualTo(7 * 10 + 10 + 10 * 102 + 102);
  }

  @Test
  void weightsAreImmutableValues() {
    float[] parameters = Weights.random(SHAPE, 1).toArray();
    var weights = new Weights(SHAPE, parameters);
    parameters[0]++;
    weights.toArray()[1]++;
    assertThat(weights)
        .isEqualTo(Weights.random(SHAPE, 1))
        .hasSameHashCodeAs(Weights.random(SHAPE, 1))
        .isNotEqualTo(Weights.random(SHAPE, 2));
  }

  @Test
  void weightsMustBeCompleteAndFinite() {
    assertRefused("needs 1202 parameters", () -> new Weights(SHAPE, new float[5]));
    var parameters = new float[1202];
    parameters[1201] = Float.NaN;
    assertRefused("parameter 1201", () -> new Weights(SHAPE, parameters));
  }

  @Test
  void aBadSettingIsNamed() {
    assertRefused("atoms", () -> new Support(0, 0, 1));
    assertRefused(
        "atoms",
        () ->
            new AgentSpec(
                "a", new NetworkShape(1, List.of(1), 1, new Support(1, 0, 1)), 0, 1, 1, 1, 1, 1));
    assertRefused("support", () -> new Support(51, 1, 1));
    assertRefused("support", () -> new Support(51, Float.NaN, 1));
    assertRefused("hidden layer", () -> new NetworkShape(7, List.of(0), 2, SUPPORT));
    assertRefused("limit", () -> new NetworkShape(7, List.of(65_535, 65_536), 2, SUPPORT));
    assertRefused("a discount", () -> new AgentSpec("a", SHAPE, Double.NaN, 0.1, 1, 1, 1, 1));
    assertRefused("a learningRate", () -> new AgentSpec("a", SHAPE, 0, 0, 1, 1, 1, 1));
    assertRefused("a batchSize", () -> new AgentSpec("a", SHAPE, 0, 0.1, 1 << 30, 1, 1, 1));
    assertRefused("a batchesPerRound", () -> new AgentSpec("a", SHAPE, 0, 0.1, 1, 0, 1, 1));
    assertRefused("a bufferSize", () -> new AgentSpec("a", SHAPE, 0, 0.1, 1, 1, 1 << 30, 1));
    assertRefused("a targetSyncUpdates", () -> new AgentSpec("a", SHAPE, 0, 0.1, 1, 1, 1, 0));
  }

  private static void assertRefused(String words, Runnable construction) {
    assertThatIllegalArgumentException().isThrownBy(construction::run).withMessageContaining(words);
  }
}
