package io.tierwise.cli;

import io.tierwise.environments.mdp.MdpTask;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import org.deeplearning4j.gym.StepReply;
import org.deeplearning4j.rl4j.mdp.MDP;
import org.deeplearning4j.rl4j.space.ArrayObservationSpace;
import org.deeplearning4j.rl4j.space.Box;
import org.deeplearning4j.rl4j.space.DiscreteSpace;
import org.deeplearning4j.rl4j.space.ObservationSpace;

/**
 * A user's task whose returns are known. Each of three steps pays its action times the setting
 * {@code pay}. It misbehaves as {@code fault} says.
 */
public final class Corridor implements MdpTask {
  @Override
  public String name() {
    return "corridor";
  }

  @Override
  public List<String> features() {
    return List.of("place");
  }

  @Override
  public Map<String, String> settings() {
    return Map.of("pay", "1", "fault", "none", "episodes", "4", "steps", "2000", "hidden", "4");
  }

  @Override
  public Map<String, ToIntFunction<float[]>> baselines(Map<String, String> settings) {
    return Map.of(
        "at-the-end", state -> settings.get("fault").equals("action") ? 7 : state[0] == 2 ? 1 : 0);
  }

  @Override
  public MDP<Box, Integer, DiscreteSpace> create(Map<String, String> settings, long seed) {
    double pay = Double.parseDouble(settings.get("pay"));
    String fault = settings.get("fault");
    return new MDP<>() {
      private int place;

      @Override
      public Box reset() {
        place = 0;
        return fault.equals("width") ? new Box(0, 0) : fault.equals("null") ? null : new Box(0);
      }

      @Override
      public StepReply<Box> step(Integer action) {
        if (fault.equals("throws")) {
          throw new AssertionError("its own words");
        }
        return new StepReply<>(
            new Box(++place), fault.equals("nan") ? Double.NaN : pay * action, isDone(), null);
      }

      @Override
      public boolean isDone() {
        return place == 3 && !fault.equals("endless");
      }

      @Override
      public ObservationSpace<Box> getObservationSpace() {
        return new ArrayObservationSpace<>(new int[] {1});
      }

      @Override
      public DiscreteSpace getActionSpace() {
        return new DiscreteSpace(2);
      }

      @Override
      public MDP<Box, Integer, DiscreteSpace> newInstance() {
        return create(settings, seed + 1);
      }

      @Override
      public void close() {}
    };
  }
}
