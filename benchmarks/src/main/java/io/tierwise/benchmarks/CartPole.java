package io.tierwise.benchmarks;

import java.util.SplittableRandom;
import java.util.function.ToIntFunction;
import java.util.random.RandomGenerator;

/**
 * One episode of CartPole-v1: the cart and pole of Barto, Sutton and Anderson (1983), in Euler
 * steps of 20 ms. Every step pays 1, so an episode's return is its length.
 */
final class CartPole {
  static final int FEATURES = 4;
  static final int ACTIONS = 2;
  static final int MAX_STEPS = 500;

  private static final double GRAVITY = 9.8;
  private static final double POLE_KILOGRAMS = 0.1;
  private static final double TOTAL_KILOGRAMS = 1.1;
  private static final double HALF_POLE_METRES = 0.5;
  private static final double PUSH_NEWTONS = 10;
  private static final double STEP_SECONDS = 0.02;
  private static final double MAX_POSITION_METRES = 2.4;
  private static final double MAX_ANGLE_RADIANS = Math.toRadians(12);

  private double position;
  private double velocity;
  private double angle;
  private double angularVelocity;
  private int steps;

  CartPole(double position, double velocity, double angle, double angularVelocity) {
    this.position = position;
    this.velocity = velocity;
    this.angle = angle;
    this.angularVelocity = angularVelocity;
  }

  static CartPole start(RandomGenerator random) {
    double[] state = random.doubles(FEATURES, -0.05, 0.05).toArray();
    return new CartPole(state[0], state[1], state[2], state[3]);
  }

  static double meanReturn(ToIntFunction<float[]> policy, long seed, int episodes) {
    var starts = new SplittableRandom(seed);
    double total = 0;
    for (int i = 0; i < episodes; i++) {
      CartPole trial = start(starts);
      while (!trial.over()) {
        trial.step(policy.applyAsInt(trial.features()));
      }
      total += trial.steps();
    }
    return total / episodes;
  }

  /** Pushes left for action 0 and right for action 1. */
  void step(int action) {
    double sin = StrictMath.sin(angle);
    double cos = StrictMath.cos(angle);
    double poleMoment = POLE_KILOGRAMS * HALF_POLE_METRES;
    double force = action == 1 ? PUSH_NEWTONS : -PUSH_NEWTONS;
    double drive = (force + poleMoment * angularVelocity * angularVelocity * sin) / TOTAL_KILOGRAMS;
    double angularAcceleration =
        (GRAVITY * sin - cos * drive)
            / (HALF_POLE_METRES * (4.0 / 3 - POLE_KILOGRAMS * cos * cos / TOTAL_KILOGRAMS));
    double acceleration = drive - poleMoment * angularAcceleration * cos / TOTAL_KILOGRAMS;
    position += STEP_SECONDS * velocity;
    velocity += STEP_SECONDS * acceleration;
    angle += STEP_SECONDS * angularVelocity;
    angularVelocity += STEP_SECONDS * angularAcceleration;
    steps++;
  }

  /** The state, with the angle as a fraction of its limit so that all four are of a like size. */
  float[] features() {
    return new float[] {
      (float) position,
      (float) velocity,
      (float) (angle / MAX_ANGLE_RADIANS),
      (float) angularVelocity
    };
  }

  /** True in a terminal state. Running out of time is not one. */
  boolean failed() {
    return Math.abs(position) > MAX_POSITION_METRES || Math.abs(angle) > MAX_ANGLE_RADIANS;
  }

  boolean over() {
    return failed() || steps >= MAX_STEPS;
  }

  int steps() {
    return steps;
  }
}
