package io.tierwise.policies.net;

import io.tierwise.replay.ExperienceBatch;
import java.util.Arrays;

/**
 * C51's update in plain Java, for an agent with one action: Adam on the cross entropy between the
 * predicted distribution and the projected target. There is no separate target network. For one
 * thread at a time.
 */
public final class PlainC51 {
  private static final float EPSILON = 1e-6f;

  private final NetworkShape shape;
  private final Support support;
  private final float discount;
  private final TrainableNetwork network;
  private final PlainAdam adam;
  private final float[] state;
  private final float[] target;

  public PlainC51(Weights initial, double discount) {
    shape = initial.shape();
    support = shape.support();
    this.discount = (float) discount;
    network = new FeedForwardNetwork(shape.dense(), HiddenActivation.SWISH);
    network.load(initial.dense());
    adam = new PlainAdam(network, EPSILON);
    state = new float[shape.inputs()];
    target = new float[support.atoms()];
  }

  /** Adds one experience to the next step. */
  public void add(ExperienceBatch batch, int row) {
    Arrays.fill(target, 0);
    if (batch.terminal(row)) {
      project(batch.reward(row), 1);
    } else {
      for (int input = 0; input < state.length; input++) {
        state[input] = batch.next(row, input);
      }
      float[] next = predict();
      for (int atom = 0; atom < next.length; atom++) {
        project(batch.reward(row) + discount * support.value(atom), next[atom]);
      }
    }
    for (int input = 0; input < state.length; input++) {
      state[input] = batch.state(row, input);
    }
    // The derivative of the cross entropy by a logit is its probability less its target.
    float[] errors = predict();
    for (int atom = 0; atom < errors.length; atom++) {
      errors[atom] -= target[atom];
    }
    network.backward(errors);
  }

  /** Takes one step on the experiences added since the last. */
  public void step(float learningRate) {
    adam.step(learningRate);
  }

  /** Moves every parameter this share of the way to the other's. */
  public void moveTowards(Weights other, float share) {
    float[] own = network.weights().toArray();
    float[] theirs = other.toArray();
    for (int i = 0; i < own.length; i++) {
      own[i] += share * (theirs[i] - own[i]);
    }
    network.load(new DenseWeights(shape.dense(), own));
  }

  public Weights weights() {
    return new Weights(shape, network.weights().toArray());
  }

  private float[] predict() {
    float[] logits = network.forward(state);
    QNetwork.softmax(logits);
    return logits;
  }

  /** Splits a probability mass between the two atoms around a return, by nearness. */
  private void project(float value, float mass) {
    int top = target.length - 1;
    float position =
        (float) Math.max(0, Math.min(top, (value - support.min()) / support.spacing()));
    int below = Math.min(top - 1, (int) position);
    target[below] += mass * (1 - (position - (float) below));
    target[below + 1] += mass * (position - (float) below);
  }
}
