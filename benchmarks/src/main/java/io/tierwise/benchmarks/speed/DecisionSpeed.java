package io.tierwise.benchmarks.speed;

import com.sun.management.ThreadMXBean;
import io.tierwise.benchmarks.rl4j.Dl4jNetworks;
import io.tierwise.cli.shared.Console;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.core.ForwardingPolicy;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.net.QNetwork;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.TraceReader;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.deeplearning4j.nn.multilayer.MultiLayerNetwork;
import org.nd4j.linalg.activations.Activation;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.lossfunctions.impl.LossMSE;
import picocli.CommandLine.Command;

/**
 * The network with which {@code auto} values a page, on the states of a real replay. Nothing is
 * remembered from one decision to the next.
 */
@Command(
    name = "decision",
    description = "One decision of auto on a sample's states, beside DL4J's output.")
final class DecisionSpeed implements Callable<Integer> {
  private static final StorageHost.Replies IGNORED = (op, latencyNanos) -> {};

  /** The number of pages that a victim is chosen from, which DL4J can take in one call. */
  private static final int CANDIDATES = 12;

  private static final int STATES = 400 * CANDIDATES;
  private static final int OWN_PASSES = 100;
  private static final String UNIT = "decisions a second";

  private final Workload sample = Replays.sample(Replays.SAMPLES.get(0));
  private final TrainedPolicy shipped = ForesightRecipe.shipped();
  private final Weights keep = shipped.weights().get(0);
  private final QNetwork network = new QNetwork(keep);
  private final float[] masses = new float[keep.shape().outputs()];
  private final float[][] states = states();

  @Override
  public Integer call() throws IOException, InterruptedException {
    MultiLayerNetwork peer = Dl4jNetworks.of(keep.dense(), 1e-3, Activation.SOFTMAX, new LossMSE());
    network.masses(states[0], masses);
    if (Math.abs(peer.output(batches(1).get(0)).getFloat(0) - masses[0]) > 1e-4) {
      throw new IllegalStateException("the two networks differ");
    }
    Race.Lap singly = lap(peer, 1);
    double ratio = Race.run("auto's network", UNIT, 7, this::decide, "DL4J's output", singly);
    Race.run(
        "auto's network", UNIT, 7, this::decide, "DL4J's, twelve at once", lap(peer, CANDIDATES));
    Race.run(
        "Placing a read that misses, inputs and all",
        UNIT,
        7,
        () -> 1e9 / meanOf(System::nanoTime),
        "DL4J's output",
        singly);
    ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    double bytes = meanOf(threads::getCurrentThreadAllocatedBytes);
    Console.out().printf(Locale.ROOT, "Bytes allocated in a placement: %.3f%n", bytes);
    return Math.max(Race.judge(ratio, 150, 700), bytes < 1 ? 0 : 1);
  }

  private double decide() {
    long startNanos = System.nanoTime();
    for (int pass = 0; pass < OWN_PASSES; pass++) {
      for (float[] state : states) {
        network.masses(state, masses);
      }
    }
    return 1e9 * OWN_PASSES * STATES / (double) (System.nanoTime() - startNanos);
  }

  /** Its inputs are made beforehand, and its outputs are not read. */
  private Race.Lap lap(MultiLayerNetwork peer, int rows) {
    List<INDArray> inputs = batches(rows);
    return () -> {
      long startNanos = System.nanoTime();
      inputs.forEach(peer::output);
      return 1e9 * STATES / (double) (System.nanoTime() - startNanos);
    };
  }

  private List<INDArray> batches(int rows) {
    return IntStream.range(0, STATES / rows)
        .mapToObj(
            batch -> Nd4j.create(Arrays.copyOfRange(states, batch * rows, (batch + 1) * rows)))
        .toList();
  }

  private float[][] states() {
    List<float[]> seen = new ArrayList<>();
    Agents agents = new Agents(shipped.recipe(), shipped.weights(), 1);
    agents.reportTo(
        report -> {
          ExperienceBatch batch = report.agents().get(0);
          for (int row = 0; row < batch.size(); row++) {
            float[] state = new float[batch.features()];
            for (int feature = 0; feature < state.length; feature++) {
              state[feature] = batch.state(row, feature);
            }
            seen.add(state);
          }
        });
    replay(shipped.recipe().create(agents));
    return IntStream.range(0, STATES)
        .mapToObj(row -> seen.get(row * (seen.size() / STATES)))
        .toArray(float[][]::new);
  }

  /** The mean rise of a meter while a read that misses is placed, less the cost of reading it. */
  private double meanOf(LongSupplier meter) {
    long[] totalAndCount = new long[2];
    Policy foresight = shipped.recipe().create(new Agents(shipped.recipe(), shipped.weights(), 1));
    replay(
        new ForwardingPolicy() {
          @Override
          protected Policy inner() {
            return foresight;
          }

          @Override
          public void place(Request request, Placement placement) {
            boolean counts = !request.isWrite() && request.page(0).tier() > 0;
            // The first reading may miss the cache, and would make the clock seem too slow.
            var unused = meter.getAsLong();
            long start = meter.getAsLong();
            long before = meter.getAsLong();
            foresight.place(request, placement);
            long rise = meter.getAsLong() - before - (before - start);
            totalAndCount[0] += counts ? rise : 0;
            totalAndCount[1] += counts ? 1 : 0;
          }
        });
    return (double) totalAndCount[0] / totalAndCount[1];
  }

  private void replay(Policy policy) {
    StorageHost host =
        new Scenario(Replays.SYSTEM, true, Timing.CLOSED).start(sample, policy, false);
    try (TraceReader reader = sample.trace().open()) {
      while (reader.next()) {
        host.submit(reader, IGNORED);
      }
    }
  }
}
