package io.tierwise.learners.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.learners.algorithms.LearnerState;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.QNetwork;
import io.tierwise.policies.net.Support;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.policies.task.Explorer;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.policies.task.Task;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.ActorReport;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NetworkLearnersTest {
  private static final int STEPS = 30_000;
  private static final DenseShape SHAPE = new DenseShape(2, List.of(16), 2);
  private static final NetworkShape RETURNS =
      new NetworkShape(2, List.of(16), 2, new Support(21, 0, 1));

  private static LearnerSpec spec(String name) {
    LearnerSpec spec =
        name.equals("C51")
            ? new LearnerSpec.Categorical(
                List.of(new AgentSpec("agent", RETURNS, 0.9, 0.01, 16, 16, 256, 24)), 256)
            : new LearnerSpec.Stepwise(
                "agent", Algorithm.valueOf(name), new TaskSpec(SHAPE, 0.9, 0.005, 16, 0.05), STEPS);
    assertThat(LearnerSpec.parse(spec.format())).isEqualTo(spec);
    return spec;
  }

  @ParameterizedTest
  @ValueSource(strings = {"C51", "A3C", "PPO", "DQN", "DDPG"})
  @Tag("slow")
  void eachGivesUpARewardNowForALargerOneLater(String name) {
    float[] weights = train(spec(name), STEPS, 1, new Detour());
    ToIntFunction<float[]> best =
        name.equals("C51")
            ? new QNetwork(new Weights(RETURNS, weights))::best
            : new DenseNetwork(new DenseWeights(SHAPE, weights))::best;
    assertThat(best.applyAsInt(new float[] {1, 0})).isEqualTo(1);
    assertThat(best.applyAsInt(new float[] {0, 1})).isEqualTo(0);
  }

  /**
   * Every report is the same one, with every step alike, so that what a buffer held before cannot
   * matter.
   */
  @ParameterizedTest
  @ValueSource(strings = {"C51", "A3C", "PPO", "DQN", "DDPG"})
  void aRestoredLearnerGoesOnAsAnUninterruptedOne(String name) {
    LearnerSpec spec = spec(name);
    LearnerState initial = NetworkLearners.initial(spec, null, 1);
    ActorReport explored =
        Explorer.of(spec, STEPS, new Detour(), new SplittableRandom(2))
            .gather(0, initial.parameters()[0]);
    ActorReport report =
        explored instanceof ExperienceReport experiences
            ? alike(experiences.agents().get(0))
            : explored;
    spec.check(report);
    try (NetworkLearner whole = NetworkLearners.restore(spec, initial)) {
      IntStream.range(0, 4).forEach(times -> whole.learn(report));
      LearnerState saved = whole.save();
      try (NetworkLearner restored = NetworkLearners.restore(spec, saved)) {
        IntStream.range(0, 4)
            .forEach(times -> List.of(whole, restored).forEach(each -> each.learn(report)));
        assertThat(restored.save()).usingRecursiveComparison().isEqualTo(whole.save());
        assertThat(restored.weights()[0]).isNotEqualTo(saved.parameters()[0]);
        assertThat(restored.loss()).isEqualTo(whole.loss()).isNotNaN();
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "DQN, PPO, rollouts where",
    "PPO, DQN, experiences where",
    "DDPG, DQN, 'have 2 features, not 4'"
  })
  void aReportOfAnotherLearnerIsRefused(String learner, String explorer, String cause) {
    ActorReport report =
        Explorer.of(spec(explorer), STEPS, new Detour(), new SplittableRandom(1))
            .gather(0, new float[SHAPE.parameterCount()]);
    assertThatThrownBy(() -> spec(learner).check(report)).hasMessageContaining(cause);
  }

  private static ActorReport alike(ExperienceBatch like) {
    var batch = new ExperienceBatch(like.features(), like.size());
    float[] state = new float[like.features()];
    Arrays.fill(state, 0.5f);
    while (!batch.isFull()) {
      batch.add(state, 1, 0.25f, state, false);
    }
    return new ExperienceReport(batch.size(), List.of(batch));
  }

  @ParameterizedTest
  @ValueSource(strings = {"C51", "A3C", "PPO", "DQN", "DDPG"})
  void theSeedFixesTheWeights(String name) {
    assertThat(train(spec(name), 1100, 1, new Detour()))
        .isEqualTo(train(spec(name), 1100, 1, new Detour()))
        .isNotEqualTo(train(spec(name), 1100, 2, new Detour()));
  }

  @Test
  void explorersTakeTurnsForExactlyTheStepsAllowed() {
    var first = new Detour();
    var second = new Detour();
    var spec = (LearnerSpec.Stepwise) spec("A3C");
    int rollout = spec.task().rolloutSteps();

    train(spec, 3L * rollout + 1, 1, first, second);

    assertThat(first.steps()).isEqualTo(2 * rollout);
    assertThat(second.steps()).isEqualTo(rollout + 1);
  }

  private static float[] train(LearnerSpec spec, long steps, long seed, Task... tasks) {
    var random = new SplittableRandom(seed + 1);
    return NetworkLearners.train(
        spec,
        steps,
        Stream.of(tasks).map(task -> Explorer.of(spec, steps, task, random.split())).toList(),
        null,
        seed);
  }
}
