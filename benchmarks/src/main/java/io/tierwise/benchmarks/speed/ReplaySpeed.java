package io.tierwise.benchmarks.speed;

import io.tierwise.environments.tiering.Workload;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

/** What the default policy's decisions cost in a replay. */
@Command(
    name = "frozen",
    description = "Replay the samples under frozen harmonia-plus, beside idle-lru.")
final class FrozenSpeed implements Callable<Integer> {
  @Override
  public Integer call() throws IOException, InterruptedException {
    double worst = Double.MAX_VALUE;
    for (String name : Replays.SAMPLES) {
      Workload sample = Replays.sample(name);
      double ratio =
          Race.run(
              "pretrained on " + name + " (simulated)",
              "requests per CPU-second",
              5,
              () -> Replays.requestsPerCpuSecond(sample, "pretrained", 2),
              "idle-lru",
              () -> Replays.requestsPerCpuSecond(sample, "idle-lru", 8));
      worst = Math.min(worst, ratio);
    }
    return Race.judge(worst, 0.2, 0.5);
  }
}
