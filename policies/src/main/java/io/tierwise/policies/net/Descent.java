package io.tierwise.policies.net;

import io.tierwise.replay.ExperienceBatch;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * C51's update in plain Java, for an agent with one action and one hidden layer: Adam on the cross
 * entropy between its distribution and the projected target. For one thread.
 */
public final class Descent {
  private static final float MOMENTUM = 0.9f;
  private static final float SQUARES_KEPT = 0.999f;
  private static final float EPSILON = 1e-6f;

  private final NetworkShape shape;
  private final Support support;
  private final float discount;
  private final int inputs;
  private final int neurons;

  // A row for each input and then the biases, as in Weights; then the same for each hidden neuron.
  private final float[][] weights;
  private final float[][] gradient;
  private final float[][] moment;
  private final float[][] squares;

  private final float[] state;
  private final float[] sums;
  private final float[] gates;
  private final float[] outputs;

  // Short loops cost more to start than to run, so the first layer takes four experiences at once.
  private final float[][] waitingStates;
  private final float[][] waitingErrors;
  private int waiting;

  private final float[] masses;
  private final float[] target;
  private float momentDecay = 1;
  private float squaresDecay = 1;

  public Descent(Weights start, double discount) {
    shape = start.shape();
    support = shape.support();
    this.discount = (float) discount;
    inputs = shape.inputs();
    neurons = shape.fanOut(0);
    weights = rows();
    gradient = rows();
    moment = rows();
    squares = rows();
    float[] parameters = start.toArray();
    int at = 0;
    for (float[] row : weights) {
      System.arraycopy(parameters, at, row, 0, row.length);
      at += row.length;
    }
    state = new float[inputs];
    sums = new float[neurons];
    gates = new float[neurons];
    outputs = new float[neurons];
    waitingStates = new float[4][inputs];
    waitingErrors = new float[4][neurons];
    masses = new float[support.atoms()];
    target = new float[support.atoms()];
  }

  public static boolean canTrain(NetworkShape shape) {
    return shape.actions() == 1 && shape.hidden().size() == 1;
  }

  /** Adds one experience to the next step. */
  public void add(ExperienceBatch batch, int row) {
    Arrays.fill(target, 0);
    if (batch.terminal(row)) {
      project(batch.reward(row), 1);
    } else {
      for (int input = 0; input < inputs; input++) {
        state[input] = batch.next(row, input);
      }
      forward();
      for (int atom = 0; atom < masses.length; atom++) {
        project(batch.reward(row) + discount * support.value(atom), masses[atom]);
      }
    }
    for (int input = 0; input < inputs; input++) {
      state[input] = batch.state(row, input);
    }
    forward();
    backward();
  }

  /** Takes one step on the experiences added since the last. */
  public void step(float learningRate) {
    if (waiting > 0) {
      for (; waiting < waitingErrors.length; waiting++) {
        Arrays.fill(waitingErrors[waiting], 0);
      }
      addWaiting();
    }
    momentDecay *= MOMENTUM;
    squaresDecay *= SQUARES_KEPT;
    float size = learningRate * (float) Math.sqrt(1 - squaresDecay) / (1 - momentDecay);
    for (int row = 0; row < weights.length; row++) {
      float[] own = weights[row];
      float[] slope = gradient[row];
      float[] mean = moment[row];
      float[] square = squares[row];
      for (int i = 0; i < own.length; i++) {
        // The tiny terms keep the moments of an input that is always zero out of slow subnormals.
        mean[i] = MOMENTUM * mean[i] + (1 - MOMENTUM) * slope[i] + 1e-20f;
        square[i] = SQUARES_KEPT * square[i] + (1 - SQUARES_KEPT) * slope[i] * slope[i] + 1e-20f;
        own[i] -= size * mean[i] / ((float) Math.sqrt(square[i]) + EPSILON);
        slope[i] = 0;
      }
    }
  }

  public Weights weights() {
    float[] parameters = new float[shape.parameterCount()];
    int at = 0;
    for (float[] row : weights) {
      System.arraycopy(row, 0, parameters, at, row.length);
      at += row.length;
    }
    return new Weights(shape, parameters);
  }

  private void project(float value, float mass) {
    int top = target.length - 1;
    float place = (float) Math.max(0, Math.min(top, (value - support.min()) / support.spacing()));
    int below = Math.min(top - 1, (int) place);
    target[below] += mass * (1 - (place - (float) below));
    target[below + 1] += mass * (place - (float) below);
  }

  private void forward() {
    System.arraycopy(weights[inputs], 0, sums, 0, neurons);
    int at = 0;
    for (; at + 3 < inputs; at += 4) {
      addFour(sums, weights, at, state[at], state[at + 1], state[at + 2], state[at + 3]);
    }
    for (; at < inputs; at++) {
      addScaled(sums, weights[at], state[at]);
    }
    for (int neuron = 0; neuron < gates.length; neuron++) {
      gates[neuron] = FastExp.ofNegated(Math.abs(sums[neuron]));
    }
    for (int neuron = 0; neuron < neurons; neuron++) {
      gates[neuron] = (sums[neuron] < 0 ? gates[neuron] : 1) / (1 + gates[neuron]);
      outputs[neuron] = sums[neuron] * gates[neuron];
    }
    for (int atom = 0; atom < masses.length; atom++) {
      float logit = weights[weights.length - 1][atom];
      for (int neuron = 0; neuron < neurons; neuron++) {
        logit += outputs[neuron] * weights[inputs + 1 + neuron][atom];
      }
      masses[atom] = logit;
    }
    QNetwork.softmax(masses);
  }

  private void backward() {
    float[] errors = waitingErrors[waiting];
    Arrays.fill(errors, 0);
    for (int atom = 0; atom < masses.length; atom++) {
      float error = masses[atom] - target[atom];
      gradient[weights.length - 1][atom] += error;
      for (int neuron = 0; neuron < neurons; neuron++) {
        errors[neuron] += weights[inputs + 1 + neuron][atom] * error;
        gradient[inputs + 1 + neuron][atom] += outputs[neuron] * error;
      }
    }
    for (int neuron = 0; neuron < errors.length; neuron++) {
      errors[neuron] *= outputs[neuron] + gates[neuron] * (1 - outputs[neuron]);
    }
    System.arraycopy(state, 0, waitingStates[waiting], 0, inputs);
    if (++waiting == waitingErrors.length) {
      addWaiting();
    }
  }

  private void addWaiting() {
    float[][] states = waitingStates;
    for (int at = 0; at < inputs; at++) {
      addFour(
          gradient[at],
          waitingErrors,
          0,
          states[0][at],
          states[1][at],
          states[2][at],
          states[3][at]);
    }
    addFour(gradient[inputs], waitingErrors, 0, 1, 1, 1, 1);
    waiting = 0;
  }

  /** As {@link #addScaled} with each of four rows in turn. */
  private static void addFour(
      float[] sums, float[][] rows, int from, float a, float b, float c, float d) {
    float[] first = rows[from];
    float[] second = rows[from + 1];
    float[] third = rows[from + 2];
    float[] fourth = rows[from + 3];
    for (int i = 0; i < sums.length; i++) {
      sums[i] = sums[i] + a * first[i] + b * second[i] + c * third[i] + d * fourth[i];
    }
  }

  private static void addScaled(float[] sums, float[] values, float factor) {
    for (int i = 0; i < sums.length; i++) {
      sums[i] += factor * values[i];
    }
  }

  private float[][] rows() {
    return IntStream.range(0, inputs + neurons + 2)
        .mapToObj(row -> new float[row <= inputs ? neurons : support.atoms()])
        .toArray(float[][]::new);
  }
}
