package io.tierwise.policies.foresight;

import io.tierwise.policies.core.Log2;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.List;

/** Describes a host's devices, its fastest tier and its recent traffic to the {@link Tuner}. */
@SuppressWarnings("EnumOrdinal") // A map would allocate for each request.
final class HostFeatures {
  static final List<String> NAMES =
      List.of(
          "home.readTime: log2 over the fastest tier's",
          "home.seek: share of a read",
          "home.bytesInAReadTime: log2",
          "home.overlapsMoves: 0 or 1",
          "tier.pageBytes: log2",
          "tier.bytes: log2",
          "tier.free: share",
          "requests.writes: share",
          "requests.cold: share",
          "requests.overlapping: share",
          "requests.afterPause: share",
          "reads.bytes: log2",
          "reads.sequential: share",
          "reads.missed: share",
          "reads.prefetched: share",
          "writes.bytes: log2",
          "writes.sequential: share",
          "writes.cached: share",
          "writes.flushed: share",
          "time.idle: share",
          "time.inWrites: share of latency");

  /** What is left of the counts after each description. */
  private static final float DECAY = 0.75f;

  /** A pause counts as at most this many slow reads, so that one night does not hide the day. */
  private static final int MAX_PAUSE_READS = 64;

  private enum Sum {
    READS,
    READ_BYTES,
    SEQUENTIAL_READS,
    MISSED_READS,
    PREFETCHED_READS,
    READ_NANOS,
    WRITES,
    WRITE_BYTES,
    SEQUENTIAL_WRITES,
    CACHED_WRITES,
    WRITE_NANOS,
    FLUSHES,
    OVERLAPPING,
    PAUSES,
    IDLE_NANOS
  }

  private final WorkloadHistory history;
  private final Tiers tiers;
  private final float slowReadNanos;
  private final float[] sums = new float[Sum.values().length];
  private final float[] state = new float[NAMES.size()];
  private final int firstChanging;
  private long lastReplyNanos;

  HostFeatures(WorkloadHistory history) {
    this.history = history;
    tiers = history.tiers;
    lastReplyNanos = tiers.nowNanos();
    int home = tiers.home();
    slowReadNanos = (float) tiers.readNanos(home, 1);
    double nanosPerByte = (tiers.readNanos(home, 2) - tiers.readNanos(home, 1)) / tiers.pageBytes();
    boolean overlaps = !tiers.devices().isEmpty() && tiers.devices().get(home).overlapsMoves();
    int at = 0;
    state[at++] = logScale(slowReadNanos / tiers.readNanos(0, 1), 32, 4);
    state[at++] = 1 - 2 * (float) tiers.sequentialReadNanos(home, 1) / slowReadNanos;
    state[at++] = logScale(slowReadNanos / nanosPerByte, 256 << 10, 4);
    state[at++] = FeatureScale.flag(overlaps);
    state[at++] = logScale(tiers.pageBytes(), 16 << 10, 2);
    state[at++] = logScale((double) tiers.capacity(0) * tiers.pageBytes(), 16 << 20, 3);
    firstChanging = at;
  }

  /** Counts a request that its pages' history does not include yet. */
  void requested(Request request) {
    boolean sequential = request.runPages() > request.pages();
    Page last = request.page(request.pages() - 1);
    if (request.isWrite()) {
      add(Sum.WRITES, 1);
      add(Sum.WRITE_BYTES, (float) request.bytes());
      count(Sum.SEQUENTIAL_WRITES, sequential);
      count(Sum.CACHED_WRITES, last.tier() != tiers.home());
    } else {
      add(Sum.READS, 1);
      add(Sum.READ_BYTES, (float) request.bytes());
      count(Sum.SEQUENTIAL_READS, sequential);
      count(Sum.MISSED_READS, last.tier() == tiers.home());
      count(Sum.PREFETCHED_READS, history.isUnreadPrefetch(last));
    }
  }

  void served(Request request, long latencyNanos) {
    float idleNanos = (float) (tiers.nowNanos() - latencyNanos - lastReplyNanos);
    lastReplyNanos = Math.max(lastReplyNanos, tiers.nowNanos());
    add(request.isWrite() ? Sum.WRITE_NANOS : Sum.READ_NANOS, (float) latencyNanos);
    add(Sum.IDLE_NANOS, Math.max(0, Math.min(idleNanos, MAX_PAUSE_READS * slowReadNanos)));
    count(Sum.OVERLAPPING, idleNanos < 0);
    count(Sum.PAUSES, idleNanos > slowReadNanos);
  }

  void flushed(long latencyNanos) {
    lastReplyNanos = Math.max(lastReplyNanos, tiers.nowNanos());
    add(Sum.FLUSHES, 1);
    add(Sum.WRITE_NANOS, (float) latencyNanos);
  }

  /** The features, in an array that the next call reuses. Older traffic then counts for less. */
  float[] describe() {
    float reads = sum(Sum.READS);
    float writes = sum(Sum.WRITES);
    float busyNanos = sum(Sum.READ_NANOS) + sum(Sum.WRITE_NANOS);
    int at = firstChanging;
    state[at++] = (float) tiers.free(0) / (float) tiers.capacity(0);
    state[at++] = share(Sum.WRITES, reads + writes);
    state[at++] = 2 * history.coldShare() - 1;
    state[at++] = share(Sum.OVERLAPPING, reads + writes);
    state[at++] = share(Sum.PAUSES, reads + writes);
    state[at++] = meanBytes(Sum.READ_BYTES, reads);
    state[at++] = share(Sum.SEQUENTIAL_READS, reads);
    state[at++] = share(Sum.MISSED_READS, reads);
    state[at++] = share(Sum.PREFETCHED_READS, reads);
    state[at++] = meanBytes(Sum.WRITE_BYTES, writes);
    state[at++] = share(Sum.SEQUENTIAL_WRITES, writes);
    state[at++] = share(Sum.CACHED_WRITES, writes);
    state[at++] = share(Sum.FLUSHES, writes);
    state[at++] = share(Sum.IDLE_NANOS, sum(Sum.IDLE_NANOS) + busyNanos);
    state[at] = share(Sum.WRITE_NANOS, busyNanos);
    for (int each = 0; each < sums.length; each++) {
      sums[each] *= DECAY;
    }
    return state;
  }

  /** From -1 for none to 1 for all, and nearer to 0 while the whole is only a few. */
  private float share(Sum part, float whole) {
    return (2 * Math.min(sum(part), whole) - whole) / (whole + 4);
  }

  private float meanBytes(Sum bytes, float requests) {
    return requests < 1 ? 0 : logScale(sum(bytes) / requests, 16 << 10, 3);
  }

  /** Zero at the centre and one so many doublings above, up to about what training has seen. */
  private static float logScale(double value, double centre, int doublings) {
    float scaled =
        Log2.of((float) Math.max(1e-6, Math.min(1e6, value / centre))) / (float) doublings;
    return Math.max(-1.25f, Math.min(1.25f, scaled));
  }

  private float sum(Sum kind) {
    return sums[kind.ordinal()];
  }

  private void add(Sum kind, float amount) {
    sums[kind.ordinal()] += amount;
  }

  private void count(Sum kind, boolean happened) {
    add(kind, FeatureScale.flag(happened));
  }
}
