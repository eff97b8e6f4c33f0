package io.tierwise.actors;

import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The outboxes of an environment node's latest jobs, kept for its metrics. Safe from any thread.
 */
public final class Outboxes {
  private static final int LIMIT_JOBS = 100;

  private final Map<String, Outbox> byJob = new LinkedHashMap<>();

  synchronized void add(String jobId, Outbox outbox) {
    byJob.put(jobId, outbox);
    if (byJob.size() > LIMIT_JOBS) {
      byJob.remove(byJob.keySet().iterator().next());
    }
  }

  public synchronized Map<String, Outbox.Totals> totalsByJob() {
    Map<String, Outbox.Totals> totals = new LinkedHashMap<>();
    byJob.forEach((jobId, outbox) -> totals.put(jobId, outbox.totals()));
    return totals;
  }
}
