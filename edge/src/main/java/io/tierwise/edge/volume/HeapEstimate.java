package io.tierwise.edge.volume;

import io.tierwise.edge.device.ChecksumTable;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;

/** The Java heap that serving a volume takes, once its faster tiers and its history are full. */
public final class HeapEstimate {
  /**
   * The code, the policy's tables, the log of changes, and space to repair after a failed flush.
   */
  private static final long BASE_BYTES = 80 << 20;

  /** Per page: the engine's entry, its bucket of the index and its place in its tier's list. */
  private static final long ENTRY_BYTES = 65;

  /** Per slot: its cell of the stored map, and its entry in a list for recovering or draining. */
  private static final long SLOT_BYTES = 30;

  /** Per page: the most that a policy's own queues take, at the moment their tables double. */
  private static final long QUEUE_BYTES = 125;

  /** A guard's simulations, its learning, and the queues of a rule that takes over. */
  public static final long GUARD_BYTES = 80 << 20;

  /** The six simulations of the estimate for other sizes. */
  private static final long SIZE_CURVE_BYTES = 60 << 20;

  private HeapEstimate() {}

  public static long heapBytes(VolumeConfig config) {
    TierLayout layout = config.layout();
    long pages = layout.fasterPages();
    long checksums =
        config.faster().stream()
            .mapToLong(tier -> ChecksumTable.heapBytes(tier.bytes() / Device.PAGE))
            .sum();
    return BASE_BYTES
        + checksums
        + SLOT_BYTES * pages
        + ENTRY_BYTES * (pages + layout.historyPages());
  }

  /** Refuses a policy with queues of every page, if this process could not hold those too. */
  public static void checkQueues(String policy, VolumeConfig config) {
    check(policy, heapBytes(config) + QUEUE_BYTES * config.layout().fasterPages());
  }

  /** Refuses a guarded policy, if this process could not hold the guard too. */
  public static void checkGuard(String policy, VolumeConfig config) {
    check(policy, heapBytes(config) + GUARD_BYTES);
  }

  /** Whether there is room to estimate other sizes, beside the most that any policy needs. */
  public static boolean fitsSizeCurve(VolumeConfig config) {
    long policyBytes = Math.max(GUARD_BYTES, QUEUE_BYTES * config.layout().fasterPages());
    return heapBytes(config) + policyBytes + SIZE_CURVE_BYTES <= Runtime.getRuntime().maxMemory();
  }

  /** Refuses a volume that this process could not hold. */
  static void check(String name, VolumeConfig config) {
    check(name, heapBytes(config));
  }

  /** For a moment the old engine and the new, which has no history yet, are both there. */
  static void checkChange(String name, VolumeConfig before, VolumeConfig after) {
    check(
        name,
        Math.max(
            heapBytes(after), heapBytes(before) + ENTRY_BYTES * before.layout().fasterPages()));
  }

  private static void check(String name, long needed) {
    long limit = Runtime.getRuntime().maxMemory();
    if (needed > limit) {
      // The collector keeps a little of the heap to itself.
      long mebibytes = ((needed + needed / 16) >> 20) + 1;
      throw new BadInputException(
          name
              + ": needs "
              + Bytes.format(needed)
              + " of Java heap for its faster tiers, and has "
              + Bytes.format(limit)
              + "; set TIERWISE_JAVA_OPTS=-Xmx"
              + mebibytes
              + "m on a host with that much memory, or use smaller tiers or larger pages");
    }
  }
}
