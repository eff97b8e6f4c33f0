package io.tierwise.benchmarks.speed;

import io.tierwise.environments.mdp.TaskMdp;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.learners.InlineTraining;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.policies.task.TaskSpec;
import java.io.IOException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;

/** Harmonia's acting and learning together, beside RL4J's DQN placing the same trace's requests. */
@Command(
    name = "learning",
    description = "Requests per CPU-second while harmonia learns, beside RL4J's DQN.")
final class LearningSpeed implements Callable<Integer> {
  private static final int PEER_STEPS = 3000;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Workload sample = Replays.sample(Replays.SAMPLES.get(0));
    Recipe harmonia = Replays.named("harmonia").recipe();
    int samplesPerStep =
        harmonia.agents().stream()
                .mapToInt(agent -> agent.batchSize() * agent.batchesPerRound())
                .sum()
            / harmonia.requestsPerRound();
    AgentSpec placement = harmonia.agents().get(0);
    NetworkShape shape = placement.shape();
    TaskSpec dqn =
        new TaskSpec(
            new DenseShape(shape.inputs(), shape.hidden(), shape.actions()),
            placement.discount(),
            placement.learningRate(),
            samplesPerStep,
            0);
    double ratio =
        Race.run(
            "harmonia at " + samplesPerStep + " samples a request (simulated)",
            "requests per CPU-second",
            3,
            () -> Replays.requestsPerCpuSecond(sample, "harmonia", 1),
            "RL4J's DQN",
            () ->
                Race.perCpuSecond(
                    PEER_STEPS,
                    () ->
                        new InlineTraining(TaskMdp::new)
                            .train(Algorithm.DQN, dqn, new PlacementTask(sample), PEER_STEPS, 1)));
    return Race.judge(ratio, 20, 100);
  }
}
