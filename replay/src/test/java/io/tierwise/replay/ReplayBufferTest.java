package io.tierwise.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.within;

import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class ReplayBufferTest {
  private static final int DRAWS = 20_000;
  private final ReplayBuffer buffer = new ReplayBuffer(1, 4);

  @Test
  void samplesOnlyWhatWasAdded() {
    assertThatIllegalStateException().isThrownBy(this::shares);
    add(1, 3);
    assertThat(shares()).containsExactly(new double[] {0, .5, .5, 0, 0, 0, 0, 0}, within(0.01));
  }

  @Test
  void samplesTheNewestEvenlyOnceTheRingHasWrapped() {
    add(0, 2);
    add(2, 7);
    assertThat(buffer.size()).isEqualTo(4);
    assertThat(shares())
        .containsExactly(new double[] {0, 0, 0, .25, .25, .25, .25, 0}, within(0.01));
  }

  private void add(int from, int to) {
    var batch = new ExperienceBatch(1, to - from);
    for (int i = from; i < to; i++) {
      batch.add(new float[] {i}, i, i, new float[] {i}, i % 2 == 0);
    }
    buffer.addAll(batch);
  }

  private double[] shares() {
    var sample = new ExperienceBatch(1, DRAWS);
    buffer.sample(new SplittableRandom(1), sample);
    var shares = new double[8];
    for (int row = 0; row < DRAWS; row++) {
      int i = sample.action(row);
      assertThat(new float[] {sample.state(row, 0), sample.reward(row), sample.next(row, 0)})
          .containsExactly(i, i, i);
      assertThat(sample.terminal(row)).isEqualTo(i % 2 == 0);
      shares[i] += 1.0 / DRAWS;
    }
    return shares;
  }
}
