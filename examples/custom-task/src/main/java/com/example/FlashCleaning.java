package com.example;

import io.tierwise.environments.mdp.MdpTask;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;

/** When, and how hard, a flash drive should collect its garbage. */
public final class FlashCleaning implements MdpTask {
  @Override
  public String name() {
    return "flash-cleaning";
  }

  @Override
  public String description() {
    return "Times a flash drive's garbage collection around the host's bursts of writes";
  }

  @Override
  public List<String> features() {
    return List.of("free space, 0 to 10", "write load, 0 to 5");
  }

  @Override
  public Map<String, String> settings() {
    // The first three are this task's own. The others fit the learners to its rewards.
    return Map.of(
        "wear",
        "0.3",
        "lowMark",
        "0.5",
        "idleMark",
        "4",
        "batchSize",
        "32",
        "minReturn",
        "-3",
        "maxReturn",
        "0");
  }

  @Override
  public Drive create(Map<String, String> settings, long seed) {
    return new Drive(Double.parseDouble(settings.get("wear")), seed);
  }

  /** As firmware does: gently while the host is quiet, and hard when space runs out. */
  @Override
  public Map<String, ToIntFunction<float[]>> baselines(Map<String, String> settings) {
    double lowMark = Double.parseDouble(settings.get("lowMark"));
    double idleMark = Double.parseDouble(settings.get("idleMark"));
    return Map.of(
        "watermarks",
        state -> state[0] < lowMark ? 2 : state[0] < idleMark && state[1] < 1.5 ? 1 : 0);
  }
}
