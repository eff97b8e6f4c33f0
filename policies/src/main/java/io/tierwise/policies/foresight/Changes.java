package io.tierwise.policies.foresight;

import io.tierwise.storage.policy.Request;
import it.unimi.dsi.fastutil.HashCommon;

/**
 * Notices that one workload has given way to another: requests that usually return to familiar
 * areas have left them all. The agents would take a whole step of their samples to learn that.
 */
final class Changes {
  private static final int ROWS = 1 << 14;

  // In requests: an area is familiar so long after its first use, and forgotten after such a rest.
  private static final int FAMILIAR = 2000;
  private static final int FORGOTTEN = 100_000;

  /** So many runs in a row must start in other areas. A stream is one run, however long. */
  private static final int STRANGERS = 64;

  private static final double LEAST_USUAL_SHARE = 0.3;
  private static final int MEMORY_REQUESTS = 8192;

  private final long capacity;
  private final long[] areas = new long[ROWS];
  private final long[] firstUse = new long[ROWS];
  private final long[] lastUse = new long[ROWS];
  private long requests;
  private double usualShare;
  private int strangers;

  // In page accesses.
  private long strangersFrom;
  private long changedAt;
  private long newUntil;

  Changes(long capacityPages) {
    capacity = capacityPages;
  }

  void record(Request request, long now) {
    long area = 1 + (request.firstPage() >> History.WIDE_BITS);
    int row = (int) HashCommon.mix(area) & (ROWS - 1);
    if (++requests - lastUse[row] > FORGOTTEN || areas[row] != area) {
      areas[row] = area;
      firstUse[row] = requests;
    }
    lastUse[row] = requests;
    boolean familiar = requests - firstUse[row] > FAMILIAR;
    usualShare += ((familiar ? 1 : 0) - usualShare) / MEMORY_REQUESTS;
    if (familiar) {
      strangers = 0;
    } else if (request.runPages() == request.pages() && strangers < STRANGERS) {
      strangersFrom = strangers == 0 ? now : strangersFrom;
      if (++strangers == STRANGERS && usualShare > LEAST_USUAL_SHARE) {
        usualShare = 0;
        changedAt = strangersFrom;
        newUntil = now + capacity;
      }
    }
  }

  /** Whether what was last used so long ago belongs to a workload that has just ended. */
  boolean isBygone(long age, long now) {
    return now < newUntil && age > now - changedAt;
  }

  /** 1 at a change, and down to 0 over as many accesses as the faster tiers have pages. */
  float newness(long now) {
    return Math.max(0, (float) (newUntil - now) / (float) capacity);
  }
}
