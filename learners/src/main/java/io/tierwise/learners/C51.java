package io.tierwise.learners;

import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceBatch;
import java.util.Arrays;

/**
 * The categorical update of Bellemare, Dabney and Munos (2017). For a transition (s, a, r, s'),
 * with atoms z, the online network's probabilities p and the target network's p':
 *
 * <pre>
 * (1) a*   = argmax_b sum_j z_j p'_j(s', b)
 * (2) m    = the projection onto z of r + discount z_j, each with mass p'_j(s', a*);
 *            of r alone if s' is terminal
 * (3) loss = -sum_j m_j log p_j(s, a), averaged over the batch
 * (4) d loss / d logit_j(s, a) = p_j(s, a) - m_j
 * </pre>
 *
 * One thread at a time.
 */
final class C51 {
  /** Smaller gradients teach nothing, and their products are subnormal, which is very slow. */
  private static final float NEGLIGIBLE = 1e-15f;

  private final AgentSpec spec;
  private final int atoms;
  private final int actions;
  private final BatchNetwork online;
  private final BatchNetwork target;
  private final Adam adam;
  private final Softmax takenSoftmax;
  private final Softmax nextSoftmax;
  private final Projection projection;
  private final float[] returns;
  private final float[] states;
  private final float[] logits;
  private final float[] takenLogits;
  private final float[] takenProbabilities;
  private final float[] nextProbabilities;
  private final float[] projected;
  private final float[] logitGradient;
  private long updates;

  C51(NativeArena arena, AgentSpec spec, Weights initial) {
    this.spec = spec;
    int batchSize = spec.batchSize();
    atoms = spec.shape().support().atoms();
    actions = spec.shape().actions();
    online = new BatchNetwork(arena, initial.dense(), batchSize);
    target = new BatchNetwork(arena, initial.dense(), batchSize);
    double epsilon = 0.01 / batchSize;
    adam = new Adam(arena, online.parameters(), online.gradient(), spec.learningRate(), epsilon);
    takenSoftmax = new Softmax(arena, batchSize, atoms);
    nextSoftmax = new Softmax(arena, batchSize * actions, atoms);
    projection = new Projection(spec.shape().support());
    returns = new float[atoms];
    for (int atom = 0; atom < atoms; atom++) {
      returns[atom] = spec.shape().support().value(atom);
    }
    states = new float[batchSize * spec.shape().inputs()];
    logits = new float[batchSize * actions * atoms];
    takenLogits = new float[batchSize * atoms];
    takenProbabilities = new float[takenLogits.length];
    nextProbabilities = new float[logits.length];
    logitGradient = new float[logits.length];
    projected = new float[atoms];
  }

  /** Takes one Adam step on a batch of the spec's size, and returns the loss before the step. */
  double update(ExperienceBatch batch) {
    double loss = lossAndGradient(batch);
    adam.step(updates++);
    if (updates % spec.targetSyncUpdates() == 0 && spec.discount() > 0) {
      target.parameters().write(online.parameters().toArray());
    }
    return loss;
  }

  /** Returns the loss, and leaves its gradient in the online network. */
  double lossAndGradient(ExperienceBatch batch) {
    if (spec.discount() > 0) {
      batch.copyNextStatesTo(states);
      target.forward(states, logits);
      nextSoftmax.apply(logits, nextProbabilities);
    }
    batch.copyStatesTo(states);
    online.forward(states, logits);
    // The softmax is the dearest step, and the loss needs it only for the actions taken.
    for (int row = 0; row < batch.size(); row++) {
      System.arraycopy(logits, offset(row, batch.action(row)), takenLogits, row * atoms, atoms);
    }
    takenSoftmax.apply(takenLogits, takenProbabilities);
    Arrays.fill(logitGradient, 0);
    double loss = 0;
    for (int row = 0; row < batch.size(); row++) {
      project(batch, row);
      loss += crossEntropy(row);
      writeLogitGradient(row, batch.action(row));
    }
    online.backward(logitGradient);
    return loss / batch.size();
  }

  NetworkState state(long seed) {
    return new NetworkState(
        online.parameters().toArray(),
        target.parameters().toArray(),
        adam.firstMoment().toArray(),
        adam.secondMoment().toArray(),
        updates,
        seed);
  }

  /** Takes what the initial weights do not give. */
  void restore(NetworkState state) {
    target.parameters().write(state.target());
    adam.restore(state);
    updates = state.updates();
  }

  BatchNetwork online() {
    return online;
  }

  Adam adam() {
    return adam;
  }

  long updates() {
    return updates;
  }

  /** Equation 1. */
  private int bestNextAction(int row) {
    int best = 0;
    float bestValue = Float.NEGATIVE_INFINITY;
    for (int action = 0; action < actions; action++) {
      int offset = offset(row, action);
      float value = 0;
      for (int atom = 0; atom < atoms; atom++) {
        value += returns[atom] * nextProbabilities[offset + atom];
      }
      if (value > bestValue) {
        best = action;
        bestValue = value;
      }
    }
    return best;
  }

  /** Equation 2. */
  private void project(ExperienceBatch batch, int row) {
    Arrays.fill(projected, 0);
    if (spec.discount() == 0 || batch.terminal(row)) {
      projection.addCertain(batch.reward(row), projected);
    } else {
      int next = offset(row, bestNextAction(row));
      projection.addShifted(batch.reward(row), spec.discount(), nextProbabilities, next, projected);
    }
  }

  /**
   * Equation 3. It uses log p_j = log p_k + logit_j - logit_k for the likeliest atom k, which takes
   * one logarithm and stays finite where p_j underflows.
   */
  private double crossEntropy(int row) {
    int offset = row * atoms;
    float largestLogit = takenLogits[offset];
    int likeliest = offset;
    float meanLogit = 0;
    for (int atom = 0; atom < atoms; atom++) {
      float logit = takenLogits[offset + atom];
      meanLogit += projected[atom] * logit;
      if (logit > largestLogit) {
        largestLogit = logit;
        likeliest = offset + atom;
      }
    }
    return largestLogit - meanLogit - Math.log(takenProbabilities[likeliest]);
  }

  /** Equation 4. */
  private void writeLogitGradient(int row, int action) {
    int offset = offset(row, action);
    float weight = 1f / spec.batchSize();
    for (int atom = 0; atom < atoms; atom++) {
      float error = takenProbabilities[row * atoms + atom] - projected[atom];
      logitGradient[offset + atom] = Math.abs(error) < NEGLIGIBLE ? 0 : error * weight;
    }
  }

  private int offset(int row, int action) {
    return (row * actions + action) * atoms;
  }
}
