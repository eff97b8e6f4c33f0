package com.example;

import java.util.SplittableRandom;
import org.deeplearning4j.gym.StepReply;
import org.deeplearning4j.rl4j.mdp.MDP;
import org.deeplearning4j.rl4j.space.ArrayObservationSpace;
import org.deeplearning4j.rl4j.space.Box;
import org.deeplearning4j.rl4j.space.DiscreteSpace;
import org.deeplearning4j.rl4j.space.ObservationSpace;

/**
 * A toy flash drive. An action is how hard to collect in one tick: 0, 1 or 2. Collecting wears the
 * flash and delays the host's writes, and frees more when the drive is full, since its blocks then
 * hold more garbage. A write that finds no free block stalls.
 */
public final class Drive implements MDP<Box, Integer, DiscreteSpace> {
  private static final int TICKS = 200;

  private final double wear;
  private final SplittableRandom random;
  private boolean burst;
  private double load;
  private double free;
  private int tick;

  Drive(double wear, long seed) {
    if (!(wear >= 0)) {
      throw new IllegalArgumentException("wear cannot be negative");
    }
    this.wear = wear;
    random = new SplittableRandom(seed);
  }

  @Override
  public Box reset() {
    tick = 0;
    free = random.nextDouble(0.2, 0.8);
    burst = false;
    return next();
  }

  @Override
  public StepReply<Box> step(Integer effort) {
    free += 0.06 * effort * (1 - free) - 0.06 * load;
    double stall = Math.max(0, -free) * 50;
    double cost = 0.1 * effort * (wear + 2 * load) + stall;
    free = Math.max(0, free);
    tick++;
    return new StepReply<>(next(), -cost, isDone(), null);
  }

  private Box next() {
    burst ^= random.nextDouble() < 0.15;
    load = burst ? random.nextDouble(0.4, 1) : random.nextDouble(0, 0.4);
    // Networks learn best from values that spread over a few units.
    return new Box(10 * free, 5 * load);
  }

  @Override
  public boolean isDone() {
    return tick == TICKS;
  }

  @Override
  public ObservationSpace<Box> getObservationSpace() {
    return new ArrayObservationSpace<>(new int[] {2});
  }

  @Override
  public DiscreteSpace getActionSpace() {
    return new DiscreteSpace(3);
  }

  @Override
  public Drive newInstance() {
    return new Drive(wear, random.nextLong());
  }

  @Override
  public void close() {}
}
