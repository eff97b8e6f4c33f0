package io.tierwise.benchmarks;

import io.tierwise.learners.training.NetworkLearners;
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
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.function.ToDoubleFunction;
import java.util.function.ToIntFunction;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Checks the learners on tasks whose published results are well known. It uses one core. */
@Command(
    name = "cartpole",
    description =
        "Train C51, A3C and PPO on CartPole-v1 and DDPG on Pendulum-v1; exit 1 if a mean return is"
            + " below 450, or -200 on Pendulum.",
    showDefaultValues = true)
public class CartPoleBenchmark implements Callable<Integer> {
  static final TaskSpec CARTPOLE =
      new TaskSpec(
          new DenseShape(CartPole.FEATURES, List.of(64, 64), CartPole.ACTIONS),
          0.99,
          1e-3,
          64,
          0.001);
  private static final TaskSpec PENDULUM =
      new TaskSpec(new DenseShape(Pendulum.FEATURES, List.of(32, 32), 1), 0.98, 5e-3, 64, 0);
  private static final NetworkShape C51_SHAPE =
      new NetworkShape(
          CartPole.FEATURES, List.of(64, 64), CartPole.ACTIONS, new Support(51, 0, 10));
  private static final LearnerSpec C51 =
      new LearnerSpec.Categorical(
          List.of(new AgentSpec("cartpole", C51_SHAPE, 0.99, 1e-3, 64, 25, 50_000, 50)), 100);
  private static final int A3C_WORKERS = 4;
  private static final int TEST_EPISODES = 100;

  enum Subject {
    C51("CartPole-v1", 450, 100_000),
    A3C("CartPole-v1", 450, 150_000),
    PPO("CartPole-v1", 450, 50_000),
    DDPG("Pendulum-v1", -200, 30_000);

    private final String task;
    private final int target;
    private final int steps;

    Subject(String task, int target, int steps) {
      this.task = task;
      this.target = target;
      this.steps = steps;
    }
  }

  @Spec private CommandSpec command;

  @Option(
      names = "--learners",
      split = ",",
      paramLabel = "NAME",
      description = "The learners to check.")
  private List<Subject> subjects = List.of(Subject.values());

  @Option(
      names = "--seeds",
      paramLabel = "N",
      description = "Train once for each seed from 1 to N.")
  private int seeds = 3;

  @Option(names = "--max-steps", paramLabel = "N", description = "Most training steps for a seed.")
  private int maxSteps = 200_000;

  @Override
  public Integer call() {
    if (seeds < 1 || maxSteps < 1) {
      throw new ParameterException(
          command.commandLine(), "--seeds and --max-steps must be at least 1");
    }
    boolean met = true;
    for (Subject subject : subjects) {
      met &= check(subject);
    }
    return met ? 0 : 1;
  }

  private boolean check(Subject subject) {
    print(
        "%s on %s (simulated): mean greedy return over %d test episodes",
        subject, subject.task, TEST_EPISODES);
    print("%4s %8s %10s %8s", "seed", "steps", "untrained", "trained");
    double total = 0;
    for (int seed = 1; seed <= seeds; seed++) {
      int steps = Math.min(maxSteps, subject.steps);

      double trained = returnAfter(subject, steps, seed);
      print("%4d %8d %10.1f %8.1f", seed, steps, returnAfter(subject, 0, seed), trained);
      total += trained;
    }
    double mean = total / seeds;
    boolean met = mean >= subject.target;
    print("mean %.1f: the target of %d is %s", mean, subject.target, met ? "met" : "missed");
    return met;
  }

  /** Tests the last weights, on episodes that training never saw. */
  private static double returnAfter(Subject subject, int steps, long seed) {
    var seeds = new SplittableRandom(seed);
    long testSeed = seeds.nextLong();
    boolean pendulum = subject == Subject.DDPG;
    LearnerSpec spec =
        subject == Subject.C51
            ? C51
            : new LearnerSpec.Stepwise(
                subject.task,
                Algorithm.valueOf(subject.name()),
                pendulum ? PENDULUM : CARTPOLE,
                steps);
    List<Explorer> explorers = new ArrayList<>();
    for (long start : seeds.longs(subject == Subject.A3C ? A3C_WORKERS : 1).toArray()) {
      explorers.add(
          Explorer.of(
              spec, steps, pendulum ? new Pendulum(start) : new CartPole(start), seeds.split()));
    }

    float[] weights = NetworkLearners.train(spec, steps, explorers, null, seeds.nextLong());
    var actor = new DenseNetwork(new DenseWeights(spec.shapes().get(0), weights));
    if (pendulum) {
      Task test = new Pendulum(testSeed);
      return meanReturn(
              test,
              state ->
                  test.step(new float[] {(float) StrictMath.tanh(actor.apply(state)[0])}, state))
          / Pendulum.REWARD_SCALE;
    }
    ToIntFunction<float[]> best =
        subject == Subject.C51 ? new QNetwork(new Weights(C51_SHAPE, weights))::best : actor::best;
    Task test = new CartPole(testSeed);
    return meanReturn(test, state -> test.step(best.applyAsInt(state), state)) / CartPole.REWARD;
  }

  /** {@code step} acts on a state, overwrites it with the next one and returns the reward. */
  private static double meanReturn(Task task, ToDoubleFunction<float[]> step) {
    var state = new float[task.features()];
    double total = 0;
    for (int episode = 0; episode < TEST_EPISODES; episode++) {
      task.reset(state);
      while (task.phase() == Task.Phase.RUNNING) {
        total += step.applyAsDouble(state);
      }
    }
    return total / TEST_EPISODES;
  }

  private void print(String format, Object... values) {
    PrintWriter out = command.commandLine().getOut();
    out.println(String.format(Locale.ROOT, format, values));
    out.flush();
  }
}
