package io.tierwise.policies.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class SoftmaxActorTest {
  @Test
  void drawsEachActionAsOftenAsItsProbabilityAndReportsThatProbability() {
    double[] probabilities = {0.1, 0.6, 0.3};
    float[] parameters = {0, 0, 0, (float) Math.log(1), (float) Math.log(6), (float) Math.log(3)};
    var actor =
        new SoftmaxActor(
            new DenseWeights(new DenseShape(1, List.of(), 3), parameters), new SplittableRandom(1));
    var shares = new double[3];
    for (int draw = 0; draw < 10_000; draw++) {
      int action = actor.sample(new float[1]);
      shares[action] += 1e-4;
      assertThat(Math.exp(actor.logProbability())).isCloseTo(probabilities[action], within(1e-5));
    }
    assertThat(shares).containsExactly(probabilities, within(0.015));
    assertThat(actor.greedy(new float[1])).isEqualTo(1);
  }
}
