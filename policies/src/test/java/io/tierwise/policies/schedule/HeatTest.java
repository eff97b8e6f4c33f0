package io.tierwise.policies.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.storage.input.Fields;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HeatTest {
  /** Halves heat in half a period. */
  private static final double COOLING = 2 * Math.log(2);

  @Test
  void coolsInBusyPeriodsAndAveragesInQuietOnes() {
    Heat heat = new Heat(2);
    heat.access(0, COOLING, 1);
    heat.access(0.5, COOLING, 1);
    assertThat(heat.value()).isCloseTo(1.5, within(1e-12));
    heat.endPeriod(false, COOLING);
    assertThat(heat.value()).isCloseTo(0.75, within(1e-12));
    heat.access(0, COOLING, 1);
    heat.endPeriod(false, COOLING);
    assertThat(heat.value()).isCloseTo(0.4375, within(1e-12));

    heat.endPeriod(true, COOLING);
    assertThat(heat.value()).isCloseTo((0.75 + 0.4375) / 2, within(1e-12));
    heat.access(0.5, COOLING, 1);
    heat.endPeriod(true, COOLING);
    assertThat(heat.value()).isCloseTo((0.75 + 0.4375 + 1.296875) / 3, within(1e-12));

    heat.endPeriod(false, COOLING);
    assertThat(heat.value()).isCloseTo(0.828125 / 4, within(1e-12));
  }

  @Test
  void fasterPoolsCoolMoreSlowlyAsInTable4() {
    HeatRules rules = HeatRules.read(Fields.of("test", Map.of("coolingTicks", "1")));
    assertThat(IntStream.range(0, 4).mapToDouble(pool -> rules.coolingPerPeriod(pool, 4)).toArray())
        .containsExactly(new double[] {0.001, 0.002, 0.005, 0.01}, within(1e-15));
  }
}
