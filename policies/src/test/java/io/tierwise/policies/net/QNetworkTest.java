package io.tierwise.policies.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import com.sun.management.ThreadMXBean;
import io.tierwise.replay.ExperienceBatch;
import java.lang.management.ManagementFactory;
import java.util.List;
import org.junit.jupiter.api.Test;

class QNetworkTest {
  private static final NetworkShape TINY =
      new NetworkShape(1, List.of(1), 2, new Support(2, 0, 10));
  private static final NetworkShape HARMONIA =
      new NetworkShape(7, List.of(10), 2, new Support(51, 0, 10));

  @Test
  void valuesMatchACaseWorkedByHand() {
    // The hidden neuron is swish(2 x 1 - 1) = 0.731059, so the logits are (0, 0.731059), (1, 0).
    var network = new QNetwork(new Weights(TINY, new float[] {2, -1, 0, 1, 0, 0, 0, 0, 1, 0}));
    var values = new float[2];
    network.values(new float[] {1}, values);
    assertThat(values).containsExactly(new float[] {6.750375f, 2.689414f}, within(1e-4f));
    assertThat(network.best(new float[] {1})).isZero();
  }

  @Test
  void hugeLogitsDoNotOverflow() {
    var network = new QNetwork(new Weights(TINY, new float[] {1, 0, 1, -1, -1, 1, 0, 0, 0, 0}));
    var values = new float[2];
    network.values(new float[] {1e30f}, values);
    assertThat(values).containsExactly(0, 10);
    network.values(new float[] {-1e30f}, values);
    assertThat(values).containsExactly(5, 5);
  }

  @Test
  void loadReplacesTheWeightsAndTiesGoToTheLowestAction() {
    var network = new QNetwork(new Weights(TINY, new float[] {0, 0, 0, 0, 0, 0, 0, 0, 0, 1}));
    assertThat(network.best(new float[1])).isEqualTo(1);
    network.load(new Weights(TINY, new float[10]));
    assertThat(network.best(new float[1])).isZero();
    assertThatIllegalArgumentException()
        .isThrownBy(() -> network.load(Weights.random(HARMONIA, 1)));
  }

  @Test
  void decidingAndRecordingDoNotAllocate() {
    var threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    var network = new QNetwork(Weights.random(HARMONIA, 1));
    var batch = new ExperienceBatch(7, 10_000);
    var state = new float[7];
    long before = threads.getCurrentThreadAllocatedBytes();
    while (!batch.isFull()) {
      state[batch.size() % 7] = batch.size() / 1e4f;
      batch.add(state, network.best(state), 0, state, false);
    }
    // Loading classes takes a little; one object per decision would take 16 bytes each.
    assertThat(threads.getCurrentThreadAllocatedBytes() - before).isLessThan(8L * batch.size());
  }

  @Test
  void theExponentialIsWithinTwoMillionths() {
    for (float x = 0; x < 200; x += 0.001f) {
      assertThat((double) FastExp.ofNegated(x)).isCloseTo(Math.exp(-x), within(2e-6));
    }
    assertThat(FastExp.ofNegated(Float.POSITIVE_INFINITY)).isZero();
  }
}
