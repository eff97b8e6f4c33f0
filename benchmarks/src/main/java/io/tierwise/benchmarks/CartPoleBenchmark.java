package io.tierwise.benchmarks;

import java.io.PrintWriter;
import java.util.Locale;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Checks the C51 learner on a task whose published results are well known. It uses one core. */
@Command(
    name = "cartpole",
    description = "Train C51 on CartPole-v1; exit 1 if the mean return is below 450.",
    showDefaultValues = true)
public class CartPoleBenchmark implements Callable<Integer> {
  private static final int TARGET_RETURN = 450;

  @Spec private CommandSpec command;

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
    print(
        "C51 on CartPole-v1 (simulated): mean greedy return over %d test episodes",
        CartPoleRun.TEST_EPISODES);
    print("%4s %8s %8s %10s %8s", "seed", "steps", "updates", "untrained", "trained");
    double total = 0;
    for (int seed = 1; seed <= seeds; seed++) {
      CartPoleRun.Result result = new CartPoleRun(seed).run(maxSteps);
      print(
          "%4d %8d %8d %10.1f %8.1f",
          seed, result.steps(), result.updates(), result.untrainedReturn(), result.trainedReturn());
      total += result.trainedReturn();
    }
    double mean = total / seeds;
    boolean met = mean >= TARGET_RETURN;
    print("mean %.1f: the target of %d is %s", mean, TARGET_RETURN, met ? "met" : "missed");
    return met ? 0 : 1;
  }

  private void print(String format, Object... values) {
    PrintWriter out = command.commandLine().getOut();
    out.println(String.format(Locale.ROOT, format, values));
    out.flush();
  }
}
