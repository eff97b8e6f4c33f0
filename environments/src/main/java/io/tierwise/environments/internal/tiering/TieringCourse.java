package io.tierwise.environments.internal.tiering;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.environments.internal.task.Placing;
import io.tierwise.environments.tiering.Evaluation;
import io.tierwise.environments.tiering.Result;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.policies.Contender;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.math.BigDecimal;
import java.util.List;

/** A trace on modelled devices. The part that was trained on only warms the tiers. */
final class TieringCourse implements Placing.Course {
  private static final long SEED = 1;

  private final Workload workload;
  private final Evaluation evaluation;
  private final Runnable alive;

  /** {@code alive} is called now and then, and may throw to stop a run. */
  TieringCourse(Workload workload, Scenario scenario, List<JsonNode> trainings, Runnable alive) {
    this.workload = workload;
    this.alive = alive;
    double trained = trainings.stream().mapToDouble(this::trainedPercent).max().orElse(0);
    evaluation =
        new Evaluation(
            scenario,
            new Share(trained),
            (recipe, weights, seed) -> {
              throw new IllegalStateException("the gate runs only frozen policies");
            });
  }

  @Override
  public boolean isHeldOut() {
    return evaluation.warmup().percent() > 0;
  }

  @Override
  public Placing.Score run(StoredPolicy policy) {
    return run(Contender.of(policy.policy(), policy, evaluation.testbed().tiers()));
  }

  @Override
  public Placing.Score run(String heuristic) {
    return run(Contender.of(heuristic, new Fields("defaults"), evaluation.testbed().tiers()));
  }

  private Placing.Score run(Contender contender) {
    Result result = evaluation.run(workload, contender, SEED, replayed -> alive.run());
    return new Placing.Score(result.meanLatencyUs(), result.requests());
  }

  private double trainedPercent(JsonNode provenance) {
    String holdout = provenance.path("holdout").asText();
    double percent =
        holdout.matches("\\d{1,2}(\\.\\d{1,9})?%") ? Share.parse(holdout).percent() : 0;
    if (percent == 0) {
      throw new BadInputException(
          workload.trace().name() + ": was trained on with nothing held out; give another trace");
    }
    // In decimal, as a job does, so that the cut falls on the same request.
    return BigDecimal.valueOf(100).subtract(BigDecimal.valueOf(percent)).doubleValue();
  }
}
