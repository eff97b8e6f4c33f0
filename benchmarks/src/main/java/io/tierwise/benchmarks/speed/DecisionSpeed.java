package io.tierwise.benchmarks.speed;

import com.sun.management.ThreadMXBean;
import io.tierwise.cli.Console;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.learners.Dl4jNetworks;
import io.tierwise.learners.InlineLearner;
import io.tierwise.policies.Agents;
import io.tierwise.policies.ForwardingPolicy;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.sim.Host;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.TraceReader;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.IntConsumer;
import java.util.function.LongSupplier;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.lossfunctions.impl.LossMSE;
import picocli.CommandLine.Command;

/**
 * Times each placement of a write inside a real replay, so that caches are as they are in use. The
 * time includes the features, and not the cost of reading the clock.
 */
@Command(
    name = "decision",
    description = "One Harmonia decision on a sample's states, beside DL4J's output.")
final class DecisionSpeed implements Callable<Integer> {
  private static final int PEER_STATES = 5000;

  private final Workload sample = Replays.sample(Replays.SAMPLES.get(0));
  private final Recipe recipe = Replays.named("harmonia").recipe();
  private final List<float[]> states = new ArrayList<>();
  private List<Weights> weights = recipe.initialWeights(1);

  @Override
  public Integer call() throws IOException, InterruptedException {
    learn();
    MultiLayerNetwork network =
        Dl4jNetworks.of(weights.get(0).dense(), 1e-3, Activation.IDENTITY, new LossMSE());
    List<INDArray> inputs =
        states.stream()
            .limit(PEER_STATES)
            .map(state -> Nd4j.create(new float[][] {state}))
            .toList();
    Race.Lap peer =
        () -> {
          long startNanos = System.nanoTime();
          inputs.forEach(network::output);
          return inputs.size() * 1e9 / (System.nanoTime() - startNanos);
        };
    Race.Lap ours = () -> 1e9 / meanOf(System::nanoTime);
    double ratio =
        Race.run("Harmonia's placement", "decisions a second", 7, ours, "DL4J's output", peer);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    double bytes = meanOf(threads::getCurrentThreadAllocatedBytes);
    Console.out().printf(Locale.ROOT, "Bytes allocated in a decision: %.3f%n", bytes);
    return Math.max(Race.judge(ratio, 300, 700), bytes < 1 ? 0 : 1);
  }

  private void learn() {
    try (InlineLearner learner = new InlineLearner(recipe, weights, 1)) {
      Agents agents = new Agents(recipe, weights, 1);
      agents.reportTo(
          report -> {
            ExperienceBatch batch = report.agents().get(0);
            for (int row = 0; row < batch.size(); row++) {
              float[] state = new float[batch.features()];
              for (int feature = 0; feature < state.length; feature++) {
                state[feature] = batch.state(row, feature);
              }
              states.add(state);
            }
            weights = learner.learn(report);
            agents.load(weights);
          });
      replay(recipe.create(agents), request -> {});
    }
  }

  /** By how much a meter rises in a decision. Weights are loaded as often as in learning. */
  private double meanOf(LongSupplier meter) {
    Agents agents = new Agents(recipe, weights, 1);
    long[] totalAndCount = new long[2];
    Policy harmonia = recipe.create(agents);
    replay(
        new ForwardingPolicy() {
          @Override
          protected Policy inner() {
            return harmonia;
          }

          @Override
          public void place(Request request, Placement placement) {
            // The first reading may miss the cache, and would make the clock seem dearer than it
            // is.
            var unused = meter.getAsLong();
            long start = meter.getAsLong();
            long before = meter.getAsLong();
            harmonia.place(request, placement);
            long rise = meter.getAsLong() - before - (before - start);
            totalAndCount[0] += request.isWrite() ? rise : 0;
            totalAndCount[1] += request.isWrite() ? 1 : 0;
          }
        },
        request -> {
          if (request % recipe.requestsPerRound() == 0) {
            agents.load(weights);
          }
        });
    return (double) totalAndCount[0] / totalAndCount[1];
  }

  private void replay(Policy policy, IntConsumer before) {
    Host host = new Scenario(Replays.SYSTEM, true, Timing.CLOSED).start(sample, policy, false);
    try (TraceReader reader = sample.trace().open()) {
      for (int request = 0; reader.next(); request++) {
        before.accept(request);
        host.serve(reader);
      }
    }
  }
}
