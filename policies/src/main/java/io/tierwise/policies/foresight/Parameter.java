package io.tierwise.policies.foresight;

/**
 * A number that {@link Foresight} turns its predictions into decisions with. Each is a setting of a
 * policy file, and the {@link Tuner} scales it for the host. The order is that of the tuner's
 * outputs. A file without the setting has the initial value, which therefore never changes.
 */
enum Parameter {
  /** The weight of the time that the next request is expected to wait for a prefetch. */
  PREFETCH_WAIT_WEIGHT("prefetch.waitWeight", 1, 0.05, 16),

  /**
   * That wait counts {@code 1 + leadWeight x (reads that are prefetched already)} times: while
   * those last, a better moment may come.
   */
  PREFETCH_LEAD_WEIGHT("prefetch.leadWeight", 3, 0.1, 32),

  /** A wait w counts as {@code w (1 + tailWeight w / slowRead)}, which holds p99 down. */
  PREFETCH_TAIL_WEIGHT("prefetch.tailWeight", 0.3, 0.02, 5),

  /** A prefetch occupies both devices, so a long one goes in chunks, with requests between them. */
  PREFETCH_CHUNK_KIB("prefetch.chunkKiB", 512, 64, 4096),

  /** How far a prefetch may reach, as a multiple of {@link PrefetchPlanner#usualReachPages}. */
  PREFETCH_REACH("prefetch.reach", 1, 0.125, 4),

  /** Beside a disk's seek almost any chance of a read saves time, so this holds wear down. */
  PREFETCH_MIN_PROBABILITY("prefetch.minProbability", 0.07, 0.005, 0.8),

  /** What a prefetched page that is never read displaces, as a share of the admission threshold. */
  PREFETCH_DISPLACED_SHARE("prefetch.displacedShare", 0.5, 0.03, 8),

  /** The multiple of the recency bonus that a prefetched page gets until it is read. */
  PREFETCH_BONUS("prefetch.bonus", 16, 1, 256),

  /** What writing a page to the fastest tier costs in wear, as a multiple of the write's time. */
  ADMIT_WEAR_WEIGHT("admit.wearWeight", 1, 0.06, 32),

  /**
   * A sequential run counts as long from this multiple of the usual write-back's length. It needs
   * no seek at home, and so must be worth its room.
   */
  ADMIT_LONG_RUN("admit.longRun", 1, 0.06, 16),

  /**
   * The recency bonus is what a page saves with this probability of being in a read of 16 pages.
   */
  EVICT_RECENCY_BONUS("evict.recencyBonus", 0.3, 0.02, 5),

  /** The bonus falls to half after this share of the cache's capacity, in page accesses. */
  EVICT_RECENCY_HALF_LIFE("evict.recencyHalfLife", 0.25, 0.015, 4),

  /** An overwrite saves only this share of a write-back, since the page needs one in the end. */
  WRITE_BACK_SAVED_SHARE("writeBack.savedShare", 0.5, 0.03, 8),

  /** The longest write-back, as a multiple of the usual: 4 MiB, or a 16th of a small tier. */
  WRITE_BACK_LENGTH("writeBack.length", 1, 0.125, 4),

  /** A dirty page is cold if its value is at most this multiple of the victims' average. */
  WRITE_BACK_COLD_FACTOR("writeBack.coldFactor", 1.5, 0.1, 16),

  /** Once cold dirty pages take this share of a tier, they are written back in idle time. */
  WRITE_BACK_IDLE_SHARE("writeBack.idleShare", 0.05, 0.004, 0.6),

  /** Once they take this share, they are written back even while the device is busy. */
  WRITE_BACK_FORCED_SHARE("writeBack.forcedShare", 0.25, 0.02, 0.6);

  final String key;
  final double initial;
  final double min;
  final double max;

  Parameter(String key, double initial, double min, double max) {
    this.key = key;
    this.initial = initial;
    this.min = min;
    this.max = max;
  }
}
