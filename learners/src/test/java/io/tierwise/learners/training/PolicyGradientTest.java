package io.tierwise.learners.training;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.learners.algorithms.A3c;
import io.tierwise.learners.algorithms.Ddpg;
import io.tierwise.learners.algorithms.GlobalParameters;
import io.tierwise.learners.algorithms.Gradient;
import io.tierwise.learners.algorithms.LearnerState;
import io.tierwise.learners.algorithms.Ppo;
import io.tierwise.learners.network.DivergedException;
import io.tierwise.learners.network.Matrix;
import io.tierwise.learners.network.NativeArena;
import io.tierwise.learners.network.NetworkState;
import io.tierwise.learners.network.Optimiser;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.Rollout;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each loss is written out from its paper, in doubles, and differentiated numerically. */
class PolicyGradientTest {
  private static final int ROWS = 8;
  private static final int STEPS = 6;
  private static final double DISCOUNT = 0.9;
  private static final double BONUS = 0.3;
  private static final DenseShape ACTOR = new DenseShape(3, List.of(5, 4), 3);
  private static final DenseShape CRITIC = new DenseShape(3, List.of(5, 4), 1);
  private static final TaskSpec SPEC = new TaskSpec(ACTOR, DISCOUNT, 0.01, ROWS, BONUS);

  private final Random random = new Random(1);

  @RepeatedTest(10)
  void a3cMatchesFiniteDifferencesOfTheVTraceLoss(RepetitionInfo run) {
    random.setSeed(run.getCurrentRepetition());
    var weights = new ActorCriticWeights(weights(ACTOR), weights(CRITIC), 0);
    double[] actor = wide(weights.actor());
    double[] critic = wide(weights.critic());
    Rollout rollout = rollout();
    var rho = new double[STEPS];
    Arrays.setAll(rho, t -> Math.min(1, ratio(actor, rollout, t)));
    var targets = new double[STEPS + 1];
    for (int s = 0; s <= STEPS; s++) {
      targets[s] = value(critic, rollout, s);
      double trace = 1;
      for (int t = s; t < STEPS; t++) {
        targets[s] += trace * rho[t] * error(critic, rollout, t);
        trace *= discount(rollout, t) * rho[t];
      }
    }
    try (var worker = new A3c(SPEC, ActorCriticWeights.random(ACTOR, 1))) {
      worker.gradient(rollout());
      worker.load(weights);
      Gradient gradient = worker.gradient(rollout);
      check(
          gradient.actor(),
          actor,
          STEPS,
          (p, t) -> {
            double advantage =
                rho[t]
                    * (rollout.rewards()[t]
                        + discount(rollout, t) * targets[t + 1]
                        - value(critic, rollout, t));
            return -advantage * Math.log(policy(p, rollout, t)[rollout.actions()[t]])
                - BONUS * entropy(p, rollout, t);
          });
      check(
          gradient.critic(),
          critic,
          STEPS,
          (p, t) -> Math.pow(targets[t] - value(p, rollout, t), 2) / 2);
    }
  }

  @RepeatedTest(5)
  void a3cWithContinuousActionsMatchesFiniteDifferencesOfTheGaussianLoss(RepetitionInfo run) {
    random.setSeed(run.getCurrentRepetition());
    double spread = 0.8;
    var weights = new ActorCriticWeights(weights(ACTOR), weights(CRITIC), 0);
    var terminal = new boolean[STEPS];
    Arrays.fill(terminal, true);
    var rollout =
        new Rollout(
            floats(3 * STEPS),
            new int[STEPS],
            floats(3 * STEPS),
            floats(STEPS),
            floats(STEPS),
            terminal,
            floats(3),
            0);
    BiFunction<double[], Integer, Double> logDensity =
        (p, t) -> {
          double[] mean = forward(ACTOR, p, state(rollout, t));
          return IntStream.range(0, 3)
              .mapToDouble(i -> -Math.pow((rollout.vectors()[3 * t + i] - mean[i]) / spread, 2) / 2)
              .sum();
        };
    double[] actor = wide(weights.actor());
    try (var worker = new A3c(new TaskSpec(ACTOR, DISCOUNT, 0.01, ROWS, BONUS, spread), weights)) {
      check(
          worker.gradient(rollout).actor(),
          actor,
          STEPS,
          (p, t) -> {
            double rho =
                Math.min(1, Math.exp(logDensity.apply(actor, t) - rollout.logProbabilities()[t]));
            double advantage =
                rho * (rollout.rewards()[t] - value(wide(weights.critic()), rollout, t));
            double divergence =
                Arrays.stream(forward(ACTOR, p, state(rollout, t)))
                    .map(mean -> Math.pow(mean / spread, 2) / 2)
                    .sum();
            return -advantage * logDensity.apply(p, t) + BONUS * divergence;
          });
    }
  }

  @Test
  void onAFreshRolloutTheAdvantageIsThatOfNSteps() {
    // V is 10 everywhere. The returns are 1 + 0.9 * 2 + 0.81 * 10 = 10.9 and 2 + 0.9 * 10 = 11.
    var critic = new float[CRITIC.parameterCount()];
    critic[critic.length - 1] = 10;
    var weights =
        new ActorCriticWeights(
            new DenseWeights(ACTOR, new float[ACTOR.parameterCount()]),
            new DenseWeights(CRITIC, critic),
            0);
    float third = (float) Math.log(1.0 / 3);
    var rollout =
        new Rollout(
            new float[6],
            new int[2],
            new float[] {1, 2},
            new float[] {third, third},
            new boolean[2],
            new float[3],
            0);
    try (var worker = new A3c(SPEC, weights)) {
      assertThat(worker.gradient(rollout).critic()[critic.length - 1])
          .isCloseTo(-1.9f / ROWS, within(1e-6f));
    }
  }

  @Test
  void ppoMatchesFiniteDifferencesOfTheClippedLoss() {
    for (int trial = 0; trial < 10; trial++) {
      var weights = new ActorCriticWeights(weights(ACTOR), weights(CRITIC), 0);
      double[] critic = wide(weights.critic());
      Rollout rollout = rollout();
      var advantages = new double[STEPS];
      for (int s = 0; s < STEPS; s++) {
        double trace = 1;
        for (int t = s; t < STEPS; t++) {
          advantages[s] += trace * error(critic, rollout, t);
          trace *= discount(rollout, t) * 0.95;
        }
      }
      try (var arena = new NativeArena()) {
        var ppo = new Ppo(arena, SPEC, weights);
        ppo.gradient(ppo.estimate(rollout));
        check(
            ppo.actor().gradient().toArray(),
            wide(weights.actor()),
            STEPS,
            (p, t) -> {
              double ratio = ratio(p, rollout, t);
              return -Math.min(
                      ratio * advantages[t], Math.max(0.8, Math.min(1.2, ratio)) * advantages[t])
                  - BONUS * entropy(p, rollout, t);
            });
        check(
            ppo.critic().gradient().toArray(),
            critic,
            STEPS,
            (p, t) ->
                Math.pow(value(critic, rollout, t) + advantages[t] - value(p, rollout, t), 2) / 2);
      }
    }
  }

  @Test
  void ddpgMatchesFiniteDifferencesOfBothLosses() {
    var shape = new DenseShape(6, List.of(5, 4), 1);
    DenseWeights actor = weights(ACTOR);
    DenseWeights critic = weights(shape);
    var batch = new ExperienceBatch(6, ROWS);
    var pairs = new float[ROWS][];
    var next = new float[ROWS][];
    for (int row = 0; row < ROWS; row++) {
      pairs[row] = floats(6);
      next[row] = floats(6);
      batch.add(pairs[row], 0, random.nextFloat(), next[row], row % 3 == 0);
    }
    BiFunction<double[], float[], Double> worth =
        (p, pair) -> {
          double[] input = Reference.widen(pair);
          double[] action = forward(ACTOR, p, Arrays.copyOf(input, 3));
          for (int i = 0; i < 3; i++) {
            input[3 + i] = Math.tanh(action[i]);
          }
          return forward(shape, wide(critic), input)[0];
        };
    try (var arena = new NativeArena()) {
      var ddpg = new Ddpg(arena, SPEC, actor, critic);
      check(
          ddpg.actorGradient(batch).toArray(),
          wide(actor),
          ROWS,
          (p, row) -> -worth.apply(p, pairs[row]));
      check(
          ddpg.criticGradient(batch).toArray(),
          wide(critic),
          ROWS,
          (p, row) -> {
            double target =
                batch.reward(row)
                    + (batch.terminal(row) ? 0 : DISCOUNT * worth.apply(wide(actor), next[row]));
            return Math.pow(target - forward(shape, p, Reference.widen(pairs[row]))[0], 2) / 2;
          });
    }
  }

  @Test
  void aGradientPastTheLagBoundChangesNothing() {
    var initial = ActorCriticWeights.random(ACTOR, 1);
    try (var global = new GlobalParameters(SPEC, untrained(initial), 10_000);
        var worker = new A3c(SPEC, initial)) {
      Gradient gradient = worker.gradient(rollout());
      for (int lag = 0; lag <= GlobalParameters.MAX_LAG; lag++) {
        assertThat(global.apply(gradient)).isTrue();
      }
      ActorCriticWeights before = global.weights();
      assertThat(global.apply(gradient)).isFalse();
      assertThat(global.weights()).isEqualTo(before).isNotEqualTo(initial);
    }
  }

  @ParameterizedTest
  @CsvSource({"16, 4, 1", "16, 16, 0.25", "500, 100, 0.5", "1000, 100, 1"})
  void aLateGradientTakesASmallerStepOnlyEarlyInTheRun(long version, long lag, double share) {
    var random = ActorCriticWeights.random(ACTOR, 1);
    float[] actor = new float[ACTOR.parameterCount()];
    Arrays.fill(actor, 0.1f);
    float[] critic = new float[random.critic().toArray().length];
    var initial = new ActorCriticWeights(random.actor(), random.critic(), version);
    try (var global = new GlobalParameters(SPEC, untrained(initial), 10_000)) {
      global.apply(new Gradient(actor, critic, version - lag, version, 1, 0));
      // Adam's first step is the learning rate.
      double step = initial.actor().toArray()[0] - global.weights().actor().toArray()[0];
      assertThat(step / SPEC.learningRate()).isCloseTo(share, within(1e-2));
    }
  }

  @Test
  void aLongGradientIsCutToTheLargestNormAndOneThatIsNotFiniteStopsTraining() {
    try (var arena = new NativeArena()) {
      Matrix gradient = arena.matrix(1, 2);
      var optimiser =
          new Optimiser(
              arena, "actor", new DenseShape(1, List.of(), 1), arena.matrix(1, 2), gradient, 0.1);
      optimiser.step(new float[] {300, -400}, 0.5);
      assertThat(gradient.toArray()).containsExactly(new float[] {6, -8}, within(1e-5f));
      // Adam's first step is the learning rate, which has halved by the middle of the run.
      assertThat(optimiser.weights().toArray())
          .containsExactly(new float[] {-0.05f, 0.05f}, within(1e-5f));
      assertThatThrownBy(() -> optimiser.step(new float[] {Float.NaN, 0}, 0.5))
          .isInstanceOf(DivergedException.class);
    }
  }

  private static void check(
      float[] gradient, double[] at, int steps, BiFunction<double[], Integer, Double> loss) {
    for (int i = 0; i < at.length; i++) {
      double[] above = at.clone();
      double[] below = at.clone();
      above[i] += 1e-6;
      below[i] -= 1e-6;
      double slope =
          IntStream.range(0, steps)
                  .mapToDouble(t -> loss.apply(above, t) - loss.apply(below, t))
                  .sum()
              / 2e-6
              / ROWS;
      assertThat((double) gradient[i]).isCloseTo(slope, within(1e-5 + 1e-4 * Math.abs(slope)));
    }
  }

  private Rollout rollout() {
    var logProbabilities = new float[STEPS];
    var terminal = new boolean[STEPS];
    for (int t = 0; t < STEPS; t++) {
      logProbabilities[t] = (float) Math.log(random.nextDouble(0.15, 0.6));
      terminal[t] = random.nextInt(4) == 0;
    }
    return new Rollout(
        floats(3 * STEPS),
        random.ints(STEPS, 0, 3).toArray(),
        floats(STEPS),
        logProbabilities,
        terminal,
        floats(3),
        0);
  }

  private DenseWeights weights(DenseShape shape) {
    return new DenseWeights(shape, floats(shape.parameterCount()));
  }

  private float[] floats(int count) {
    var values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = random.nextFloat(-1, 1);
    }
    return values;
  }

  private static double[] wide(DenseWeights weights) {
    return Reference.widen(weights.toArray());
  }

  private static double discount(Rollout rollout, int t) {
    return rollout.terminal()[t] ? 0 : DISCOUNT;
  }

  private static double error(double[] critic, Rollout rollout, int t) {
    return rollout.rewards()[t]
        + discount(rollout, t) * value(critic, rollout, t + 1)
        - value(critic, rollout, t);
  }

  private static double value(double[] critic, Rollout rollout, int t) {
    return forward(CRITIC, critic, state(rollout, t))[0];
  }

  private static double[] policy(double[] actor, Rollout rollout, int t) {
    double[] masses =
        Arrays.stream(forward(ACTOR, actor, state(rollout, t))).map(Math::exp).toArray();
    return Arrays.stream(masses).map(mass -> mass / Arrays.stream(masses).sum()).toArray();
  }

  private static double ratio(double[] actor, Rollout rollout, int t) {
    return policy(actor, rollout, t)[rollout.actions()[t]]
        / Math.exp(rollout.logProbabilities()[t]);
  }

  private static double entropy(double[] actor, Rollout rollout, int t) {
    return Arrays.stream(policy(actor, rollout, t)).map(p -> -p * Math.log(p)).sum();
  }

  private static double[] state(Rollout rollout, int t) {
    return Reference.widen(
        t == STEPS ? rollout.bootstrap() : Arrays.copyOfRange(rollout.states(), 3 * t, 3 * t + 3));
  }

  private static double[] forward(DenseShape shape, double[] parameters, double[] input) {
    int at = 0;
    for (int layer = 0; layer < shape.layers(); layer++) {
      var sums = new double[shape.fanOut(layer)];
      for (int i = 0; i <= input.length; i++) {
        for (int j = 0; j < sums.length; j++) {
          sums[j] += (i < input.length ? input[i] : 1) * parameters[at++];
        }
      }
      input =
          layer == shape.layers() - 1
              ? sums
              : Arrays.stream(sums).map(z -> z / (1 + Math.exp(-z))).toArray();
    }
    return input;
  }

  private static LearnerState untrained(ActorCriticWeights weights) {
    return new LearnerState(
        weights.version(),
        0,
        Stream.of(weights.actor(), weights.critic())
            .map(network -> NetworkState.untrained(network.toArray(), new float[0], 0))
            .toArray(NetworkState[]::new));
  }
}
