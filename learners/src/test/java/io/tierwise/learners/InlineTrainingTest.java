package io.tierwise.learners;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.policies.task.RolloutSource;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.policies.task.Training;
import io.tierwise.replay.Rollout;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InlineTrainingTest {
  private static final TaskSpec SPEC =
      new TaskSpec(new DenseShape(2, List.of(16), 2), 0.9, 0.01, 16, 0.01);
  private final Training training =
      new InlineTraining(
          tasks -> {
            throw new AssertionError("only DQN needs an MDP");
          });

  @ParameterizedTest
  @ValueSource(strings = {"A3C", "PPO", "DDPG"})
  void givesUpASmallRewardForALargerOneLaterInExactlyTheStepsAllowed(Algorithm algorithm) {
    var task = new Detour();
    var network = new DenseNetwork(training.train(algorithm, SPEC, task, 3001, 1));
    assertThat(network.best(new float[] {1, 0})).isEqualTo(1);
    assertThat(network.best(new float[] {0, 1})).isEqualTo(0);
    assertThat(task.steps()).isEqualTo(3001);
  }

  @ParameterizedTest
  @ValueSource(strings = {"A3C", "PPO", "DDPG"})
  void theSeedFixesTheWeights(Algorithm algorithm) {
    assertThat(training.train(algorithm, SPEC, new Detour(), 200, 1))
        .isEqualTo(training.train(algorithm, SPEC, new Detour(), 200, 1))
        .isNotEqualTo(training.train(algorithm, SPEC, new Detour(), 200, 2));
  }

  @Test
  void workersWithTheSameWeightsAndTaskDrawDifferentActions() {
    var seen = new ArrayList<Rollout>();
    RolloutSource recorded =
        (actor, steps) -> {
          seen.add(RolloutSource.of(new Detour()).collect(actor, steps));
          return seen.get(seen.size() - 1);
        };
    training.a3c(SPEC, List.of(recorded, recorded), 32, 1);
    assertThat(seen).extracting(Rollout::version).containsExactly(0L, 0L);
    assertThat(seen.get(0).actions()).isNotEqualTo(seen.get(1).actions());
  }
}
