package io.tierwise.learners.internal.training;

import io.tierwise.learners.A3c;
import io.tierwise.learners.GlobalParameters;
import io.tierwise.learners.Gradient;
import io.tierwise.learners.LearnerState;
import io.tierwise.policies.internal.LearnerSpec;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.Gathered;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A3C's global parameters in the common shape. It computes gradients itself, or applies those of
 * other nodes.
 */
public final class A3cLearner implements NetworkLearner {
  private final TaskSpec task;
  private final GlobalParameters global;
  private final Deque<Rollout> rollouts = new ArrayDeque<>();
  private @Nullable A3c worker;
  private double loss = Double.NaN;

  public A3cLearner(LearnerSpec.Stepwise spec, LearnerState state) {
    task = spec.task();
    global = new GlobalParameters(task, state, spec.steps());
  }

  /** What a gradient is computed against. */
  public ActorCriticWeights actorAndCritic() {
    return global.weights();
  }

  public long lag(Gradient gradient) {
    return global.lag(gradient);
  }

  /** Returns false if the gradient lags too far to be applied. */
  public boolean apply(Gradient gradient) {
    loss = gradient.valueLoss();
    return global.apply(gradient);
  }

  @Override
  public void take(Gathered report) {
    rollouts.addAll(List.of(((RolloutReport) report).rollouts()));
  }

  @Override
  public boolean step() {
    if (rollouts.isEmpty()) {
      return false;
    } else if (worker == null) {
      worker = new A3c(task, global.weights());
    }
    worker.load(global.weights());
    apply(worker.gradient(rollouts.remove()));
    return true;
  }

  @Override
  public float[][] weights() {
    return new float[][] {global.weights().actor().toArray()};
  }

  @Override
  public long version() {
    return global.weights().version();
  }

  @Override
  public long updates() {
    return version();
  }

  @Override
  public double loss() {
    return loss;
  }

  @Override
  public LearnerState save() {
    return global.state();
  }

  @Override
  public void close() {
    global.close();
    if (worker != null) {
      worker.close();
    }
  }
}
