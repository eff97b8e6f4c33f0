package io.tierwise.learners;

import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ReplayBuffer;
import java.util.SplittableRandom;

/** One agent's replay buffer and the C51 learner that samples it. One thread at a time. */
final class AgentLearner {
  private final AgentSpec spec;
  private final ReplayBuffer buffer;
  private final ExperienceBatch sample;
  private final C51 c51;
  private final long seed;
  private double loss = Double.NaN;

  AgentLearner(NativeArena arena, AgentSpec spec, Weights initial, long seed) {
    if (!initial.shape().equals(spec.shape())) {
      throw new IllegalArgumentException(
          "agent '%s' is %s, but its initial weights are for %s"
              .formatted(spec.name(), spec.shape(), initial.shape()));
    }
    this.spec = spec;
    this.seed = seed;
    buffer = new ReplayBuffer(spec.shape().inputs(), spec.bufferSize());
    sample = new ExperienceBatch(spec.shape().inputs(), spec.batchSize());
    c51 = new C51(arena, spec, initial);
  }

  /** Throws IllegalArgumentException unless this agent could have produced the batch. */
  void check(ExperienceBatch batch) {
    NetworkShape shape = spec.shape();
    if (batch.features() != shape.inputs()) {
      throw refusal("have " + batch.features() + " features, not " + shape.inputs());
    }
    for (int row = 0; row < batch.size(); row++) {
      int action = batch.action(row);
      if (action < 0 || action >= shape.actions()) {
        throw refusal("hold action " + action + ", outside 0 to " + (shape.actions() - 1));
      }
      if (!Float.isFinite(batch.reward(row))) {
        throw refusal("hold a reward that is not finite");
      }
      for (int feature = 0; feature < shape.inputs(); feature++) {
        if (!Float.isFinite(batch.state(row, feature))
            || !Float.isFinite(batch.next(row, feature))) {
          throw refusal("hold a value of feature " + feature + " that is not finite");
        }
      }
    }
  }

  void store(ExperienceBatch batch) {
    buffer.addAll(batch);
  }

  /** Runs a round's updates, if there is any experience, and returns the weights after them. */
  Weights trainRound() {
    if (buffer.size() > 0) {
      // Seeded afresh each round, so the seed and the update count are the whole random state.
      var random = new SplittableRandom(seed + c51.updates());
      double sum = 0;
      for (int i = 0; i < spec.batchesPerRound(); i++) {
        buffer.sample(random, sample);
        sum += c51.update(sample);
        requireFinite(sum);
      }
      // An overflowed moment would leave its weight finite, but frozen for good.
      requireFinite(c51.adam().secondMoment());
      loss = sum / spec.batchesPerRound();
    }
    return new Weights(spec.shape(), requireFinite(c51.online().parameters()));
  }

  long updates() {
    return c51.updates();
  }

  double loss() {
    return loss;
  }

  private float[] requireFinite(Matrix matrix) {
    float[] values = matrix.toArray();
    for (float value : values) {
      requireFinite(value);
    }
    return values;
  }

  private void requireFinite(double value) {
    if (!Double.isFinite(value)) {
      throw new DivergedException(spec.name(), c51.updates());
    }
  }

  private IllegalArgumentException refusal(String fault) {
    return new IllegalArgumentException("the experiences of agent '" + spec.name() + "' " + fault);
  }
}
