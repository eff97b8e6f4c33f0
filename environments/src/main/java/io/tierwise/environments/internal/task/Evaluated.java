package io.tierwise.environments.internal.task;

import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.tiering.Result;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * A job's results, under the JSON key that {@link JobStatus} has for their kind. The others are
 * empty.
 */
public record Evaluated(
    List<Result> results,
    List<JobStatus.Schedule> schedules,
    List<FlowResult> controllers,
    List<JobStatus.Return> returns) {
  public static final Evaluated NONE = of(List.of());

  public Evaluated {
    // Stored jobs of earlier releases lack the key.
    returns = Objects.requireNonNullElse(returns, List.of());
  }

  /** Of runs on a host, simulated or real. */
  public static Evaluated of(List<Result> results) {
    return new Evaluated(results, List.of(), List.of(), List.of());
  }

  /** Whichever it has. */
  public List<?> rows() {
    return Stream.of(results, schedules, controllers, returns).flatMap(List::stream).toList();
  }
}
