package io.tierwise.policies.task;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.SoftmaxActor;
import io.tierwise.replay.Rollout;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

class TaskRolloutsTest {
  /**
   * The state counts an episode's steps. Episodes last two, and every second one runs out of time.
   */
  private static final class Counter implements Task {
    private int episodes;
    private int steps;

    @Override
    public int features() {
      return 1;
    }

    @Override
    public int actions() {
      return 1;
    }

    @Override
    public void reset(float[] state) {
      episodes++;
      steps = 0;
      state[0] = 0;
    }

    @Override
    public float step(int action, float[] next) {
      next[0] = ++steps;
      return 1;
    }

    @Override
    public Phase phase() {
      return steps < 2 ? Phase.RUNNING : episodes % 2 == 0 ? Phase.TRUNCATED : Phase.TERMINAL;
    }
  }

  @Test
  void aTimeLimitEndsTheRolloutWithItsLastStateAndIsNotTerminal() {
    var actor =
        new SoftmaxActor(
            DenseWeights.random(new DenseShape(1, List.of(), 1), 1, 1), new SplittableRandom(1));
    RolloutSource source = RolloutSource.of(new Counter());
    Rollout first = source.collect(actor, 10);
    assertThat(first.states()).containsExactly(0, 1, 0, 1);
    assertThat(first.terminal()).containsExactly(false, true, false, false);
    assertThat(first.bootstrap()).containsExactly(2);
    assertThat(source.collect(actor, 1).states()).containsExactly(0);
  }
}
