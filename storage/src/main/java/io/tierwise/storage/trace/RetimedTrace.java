package io.tierwise.storage.trace;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.format.ReadSummary;
import io.tierwise.storage.trace.format.TraceLimits;

/**
 * A trace with other gaps. A gap as recorded includes the time that the traced device took, which a
 * closed-loop replay would hand to a policy as idle time.
 *
 * @param withoutService whether to keep only the time in which no request was outstanding
 * @param thinkScale what the gaps and service times that remain are multiplied by
 */
public record RetimedTrace(Trace trace, boolean withoutService, double thinkScale)
    implements Trace {
  private static final int LIMIT_SCALE = 1000;

  public RetimedTrace {
    if (!(thinkScale >= 0 && thinkScale <= LIMIT_SCALE)) {
      throw new BadInputException(
          "the scale of think time must be from 0 to " + LIMIT_SCALE + ", not " + thinkScale);
    }
  }

  @Override
  public String name() {
    return trace.name();
  }

  @Override
  public TraceReader open() {
    TraceReader reader = trace.open();
    return new TraceCursor() {
      private long busyUntilNanos;
      private long thinkNanos;
      private boolean anyRequest;
      private boolean anyService;

      @Override
      public boolean nextOperation() {
        if (!reader.nextOperation()) {
          if (withoutService && anyRequest && !anyService) {
            throw new BadInputException(
                name() + ": has no service times to take out; msr and systor files can have them");
          }
          return false;
        }
        long serviceNanos = withoutService ? reader.serviceNanos() : 0;
        thinkNanos += anyRequest ? Math.max(0, reader.timeNanos() - busyUntilNanos) : 0;
        busyUntilNanos = Math.max(busyUntilNanos, reader.timeNanos() + serviceNanos);
        anyRequest = true;
        anyService |= serviceNanos > 0;
        long timeNanos = Math.round((double) thinkNanos * thinkScale);
        if (timeNanos > TraceLimits.DURATION_NANOS) {
          throw new BadInputException(name() + ": would last more than ten years at this scale");
        }
        // Scaling service times with the gaps keeps the same requests overlapping.
        long keptNanos = (long) ((double) (reader.serviceNanos() - serviceNanos) * thinkScale);
        return moveTo(timeNanos, reader.op(), reader.offset(), reader.size(), keptNanos);
      }

      @Override
      public ReadSummary reading() {
        return reader.reading();
      }

      @Override
      public void close() {
        reader.close();
      }
    };
  }
}
