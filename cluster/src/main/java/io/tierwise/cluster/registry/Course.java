package io.tierwise.cluster.registry;

import io.tierwise.policies.file.StoredPolicy;

/** One trace, cut so that only requests which no entrant trained on are measured. One thread. */
interface Course {
  /** A policy's latency, in the course's metric, and the number of requests behind it. */
  record Score(double latency, long requests) {}

  /** Whether an entrant trained on the trace's first part. */
  boolean isHeldOut();

  Score run(StoredPolicy policy);

  Score run(String heuristic);
}
