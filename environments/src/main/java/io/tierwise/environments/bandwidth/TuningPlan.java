package io.tierwise.environments.bandwidth;

import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.policies.bandwidth.FlowGraphYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/**
 * What controllers are tuned on, and for how many trials.
 *
 * @param workloads a trial's cost is the mean over them, in three draws at least
 */
public record TuningPlan(FlowGraph graph, List<Phases> workloads, int trials) {
  public static final int DEFAULT_TRIALS = 160;

  private static final int LIMIT_TRIALS = 2000;
  private static final int LIMIT_WORKLOADS = 16;

  public TuningPlan {
    workloads = List.copyOf(workloads);
    if (workloads.isEmpty() || workloads.size() > LIMIT_WORKLOADS) {
      throw new BadInputException("tuning takes from 1 to " + LIMIT_WORKLOADS + " workloads");
    }
  }

  public static int readTrials(Fields fields) {
    return fields.integer("trials", DEFAULT_TRIALS, 1, LIMIT_TRIALS);
  }

  /** Reads what {@link #tree} wrote, and leaves other keys. */
  public static TuningPlan read(Fields fields) {
    return new TuningPlan(
        FlowGraphYaml.read(fields.section("hss")),
        fields.items("workloads").stream().map(Phases::read).toList(),
        readTrials(fields));
  }

  public Map<String, Object> tree() {
    Map<String, Object> tree = new LinkedHashMap<>();
    tree.put("hss", FlowGraphYaml.tree(graph));
    tree.put("workloads", workloads.stream().map(Phases::tree).toList());
    tree.put("trials", trials);
    return tree;
  }

  public String workloadNames() {
    return workloads.stream().map(Phases::name).collect(Collectors.joining(", "));
  }
}
