package io.tierwise.replay;

import java.util.random.RandomGenerator;

/** A ring of one agent's most recent transitions. One thread at a time; it never allocates. */
public final class ReplayBuffer {
  private final ExperienceBatch ring;
  private int nextRow;

  public ReplayBuffer(int features, int capacity) {
    if (capacity < 1) {
      throw new IllegalArgumentException(
          "a replay buffer must hold at least 1 experience, not " + capacity);
    }
    ring = new ExperienceBatch(features, capacity);
  }

  /** Copies the batch in, over the oldest transitions once the ring is full. */
  public void addAll(ExperienceBatch batch) {
    checkFeatures(batch);
    for (int row = 0; row < batch.size(); row++) {
      ring.put(nextRow, batch, row);
      nextRow = (nextRow + 1) % ring.capacity();
    }
  }

  /** Fills {@code sample} to its capacity with uniform draws, with replacement. */
  public void sample(RandomGenerator random, ExperienceBatch sample) {
    checkFeatures(sample);
    if (size() == 0) {
      throw new IllegalStateException("the replay buffer is empty");
    }
    sample.drawFrom(ring, random);
  }

  public int size() {
    return ring.size();
  }

  private void checkFeatures(ExperienceBatch batch) {
    if (batch.features() != ring.features()) {
      throw new IllegalArgumentException(
          "the batch has " + batch.features() + " features, the buffer " + ring.features());
    }
  }
}
