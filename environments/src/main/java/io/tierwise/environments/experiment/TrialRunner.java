package io.tierwise.environments.experiment;

import java.util.List;
import java.util.function.DoubleConsumer;

/** Where trials run. */
public interface TrialRunner {
  /**
   * Returns an outcome for each trial, in order. {@code progress} is told the share done, from any
   * thread.
   */
  List<TrialOutcome> run(List<Trial> trials, DoubleConsumer progress);
}
