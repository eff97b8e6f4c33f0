package io.tierwise.benchmarks.protocol;

import io.tierwise.environments.mdp.MdpTask;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import org.deeplearning4j.gym.StepReply;
import org.deeplearning4j.rl4j.mdp.MDP;
import org.deeplearning4j.rl4j.space.ArrayObservationSpace;
import org.deeplearning4j.rl4j.space.Box;
import org.deeplearning4j.rl4j.space.DiscreteSpace;
import org.deeplearning4j.rl4j.space.Encodable;
import org.deeplearning4j.rl4j.space.ObservationSpace;
import org.nd4j.linalg.api.ndarray.INDArray;

/**
 * The least task that a job can have, so that a simulation spends its time on the protocol: name
 * the side that a coin shows.
 */
public final class ToyTask implements MdpTask {
  static final String NAME = "coin";
  static final int BATCH = 128;

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public List<String> features() {
    return List.of("side");
  }

  @Override
  public Map<String, String> settings() {
    return Map.of(
        "hidden",
        "2",
        "atoms",
        "2",
        "batchSize",
        String.valueOf(BATCH),
        "episodes",
        "2",
        "episodeSteps",
        "1024");
  }

  @Override
  public Map<String, ToIntFunction<float[]>> baselines(Map<String, String> settings) {
    return Map.of("heads", state -> 0);
  }

  @Override
  public MDP<Side, Integer, DiscreteSpace> create(Map<String, String> settings, long seed) {
    return new Coin(new SplittableRandom(seed));
  }

  /** An observation that needs no array of ND4J's. */
  public record Side(int side) implements Encodable {
    @Override
    @SuppressWarnings("deprecation") // It is what a job reads.
    public double[] toArray() {
      return new double[] {side};
    }

    @Override
    public boolean isSkipped() {
      return false;
    }

    @Override
    public INDArray getData() {
      return new Box(toArray()).getData();
    }

    @Override
    public Side dup() {
      return this;
    }
  }

  /** Every toss is an episode. */
  private static final class Coin implements MDP<Side, Integer, DiscreteSpace> {
    private final SplittableRandom random;
    private int side;

    Coin(SplittableRandom random) {
      this.random = random;
    }

    @Override
    public Side reset() {
      side = random.nextInt(2);
      return new Side(side);
    }

    @Override
    public StepReply<Side> step(Integer action) {
      return new StepReply<>(new Side(side), action == side ? 1 : 0, true, null);
    }

    @Override
    public ObservationSpace<Side> getObservationSpace() {
      return new ArrayObservationSpace<>(new int[] {1});
    }

    @Override
    public DiscreteSpace getActionSpace() {
      return new DiscreteSpace(2);
    }

    @Override
    public boolean isDone() {
      return true;
    }

    @Override
    public Coin newInstance() {
      return new Coin(random.split());
    }

    @Override
    public void close() {}
  }
}
