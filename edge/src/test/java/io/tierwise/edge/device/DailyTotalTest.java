package io.tierwise.edge.device;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class DailyTotalTest {
  @Test
  void itScalesUpAShortRunAndForgetsWhatIsOverADayOld() {
    DailyTotal total = new DailyTotal();
    total.tick(0);
    assertThat(total.perDay()).isZero();
    for (int minute = 1; minute <= 72 * 60; minute++) {
      total.add(minute <= 24 * 60 ? 10 : 1);
      total.tick(TimeUnit.MINUTES.toNanos(minute));
      if (minute == 5 || minute == 24 * 60) {
        assertThat(total.perDay()).isEqualTo(14_400);
      } else if (minute >= 48 * 60) {
        assertThat(total.perDay()).isEqualTo(1440);
      }
    }
  }
}
