package io.tierwise.environments.internal.bandwidth;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.bandwidth.Tuning;
import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.internal.task.Evaluated;
import io.tierwise.environments.internal.task.JobType;
import io.tierwise.environments.internal.task.SearchPlan;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.bandwidth.Search;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.file.TunedController;
import io.tierwise.storage.input.Fields;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The keys of a bandwidth job. */
public record BandwidthPlan(TuningPlan search) implements SearchPlan {
  public Tuning tuning(JobSpec spec) {
    return new Tuning(
        search,
        ControllerKind.named(spec.policy()),
        Fields.of("settings", spec.settings()),
        spec.seed());
  }

  @Override
  public JobType type() {
    return BandwidthTask.INSTANCE;
  }

  @Override
  public Map<String, Object> keys(JobSpec spec) {
    return search.tree();
  }

  @Override
  public Optional<String> budgetKey() {
    return Optional.of("trials");
  }

  @Override
  public String system() {
    return search.graph().name();
  }

  @Override
  public String describeTraining(String traces) {
    return search.workloadNames();
  }

  @Override
  public String describeHoldout() {
    return "a synthetic workload that tuning did not see";
  }

  @Override
  public List<List<Double>> nextBatch(JobSpec spec, Search method, List<Search.Tried> done) {
    return tuning(spec).nextBatch(method, done);
  }

  @Override
  public double score(double cost) {
    return 1e3 * Math.exp(cost);
  }

  @Override
  public Evaluated evaluate(JobSpec spec, Search method, List<Search.Tried> done, Runnable alive) {
    Tuning tuning = tuning(spec);
    return new Evaluated(
        List.of(), List.of(), tuning.compare(tuning.best(done), method, alive), List.of());
  }

  @Override
  public StoredPolicy policy(JobSpec spec, List<Search.Tried> done, ObjectNode provenance) {
    Tuning tuning = tuning(spec);
    return new TunedController(
        tuning.best(done), provenance.setAll(tuning.provenance(done.size())));
  }
}
