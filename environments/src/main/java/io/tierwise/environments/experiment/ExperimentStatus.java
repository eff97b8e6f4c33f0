package io.tierwise.environments.experiment;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * How far a cluster is with an experiment. The components' names are the JSON keys.
 *
 * @param ended the next few trials that ended, in the order in which they did
 * @param error why the rest will not run
 */
public record ExperimentStatus(String id, int trials, List<Ended> ended, @Nullable String error) {
  /** The outcome of the trial at this place in the experiment, and the node that ran it. */
  public record Ended(int trial, String node, TrialOutcome outcome) {}
}
