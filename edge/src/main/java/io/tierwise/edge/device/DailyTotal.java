package io.tierwise.edge.device;

import java.util.ArrayDeque;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

/** A count's increase over the last day, from a reading in each hour. Any thread may call it. */
public final class DailyTotal {
  private static final long HOUR_NANOS = TimeUnit.HOURS.toNanos(1);
  private static final long DAY_NANOS = TimeUnit.DAYS.toNanos(1);

  private record Reading(long nanos, long total) {}

  private final LongAdder total = new LongAdder();
  private final ArrayDeque<Reading> readings = new ArrayDeque<>();
  private Reading latest = new Reading(0, 0);

  void add(long amount) {
    total.add(amount);
  }

  /** Call it when counting begins, and then at least every few minutes. */
  public synchronized void tick(long nowNanos) {
    latest = new Reading(nowNanos, total.sum());
    if (readings.isEmpty() || nowNanos - readings.getLast().nanos() >= HOUR_NANOS) {
      readings.add(latest);
      while (nowNanos - readings.getFirst().nanos() > DAY_NANOS) {
        readings.removeFirst();
      }
    }
  }

  /** As of the last tick. In the first day, the rate so far is scaled up. */
  public synchronized long perDay() {
    Reading oldest = readings.peekFirst();
    return oldest == null || latest.nanos() == oldest.nanos()
        ? 0
        : Math.round(
            (double) (latest.total() - oldest.total())
                * DAY_NANOS
                / (double) (latest.nanos() - oldest.nanos()));
  }
}
