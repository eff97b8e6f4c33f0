package io.tierwise.storage.policy;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.DeviceSpec;
import java.util.List;

/** A read-only view of the storage system, for use inside a policy's calls. */
public interface Tiers {
  int count();

  /** The slowest tier, on which every page has a place. */
  default int home() {
    return count() - 1;
  }

  int pageBytes();

  /** How many pages a tier above {@link #home} holds at most. */
  int capacity(int tier);

  /** How many more pages a tier takes, counting moves proposed so far. Home is never full. */
  int free(int tier);

  /** Whether the tier's device has had no work for a while, judged from the past only. */
  boolean isIdle(int tier);

  /** The expected time to read neighbouring pages from a random place on an idle device. */
  double readNanos(int tier, int pages);

  /** The expected time to read pages that follow those of the device's last I/O. */
  double sequentialReadNanos(int tier, int pages);

  /** The expected time to write neighbouring pages to a random place on an idle device. */
  double writeNanos(int tier, int pages);

  /** The expected time to flush a device that has writes in its cache. */
  default double flushNanos(int tier) {
    return 0;
  }

  /** Every tier's device, fastest first, for a policy that simulates. Empty if unknown. */
  default List<DeviceSpec> devices() {
    return List.of();
  }

  /** Whether a page that was copied up and not written since goes home without a write. */
  default boolean keepsCleanCopies() {
    return true;
  }

  /** Whether requests can overlap. They always can on a volume, but not in every simulation. */
  default boolean overlapsRequests() {
    return true;
  }

  /** How much may be dirty, and for how long. It can change while the policy runs. */
  default Caching caching() {
    return Caching.LAZY;
  }

  /** The time of this call, from any start: virtual in the simulator, real on a volume. */
  long nowNanos();

  /** How many page accesses there have been: the clock in which ages are given. */
  long accesses();

  /** What is known of a page. The result is reused by the next call that returns a page. */
  Page page(long number);

  /** The least recently used page of a tier that is not in use, or {@link Page#NONE}. */
  long oldest(int tier);

  /** The page after {@code page} in its tier's order of use, or {@link Page#NONE}. */
  long newer(long page);

  /** How many pages of a tier are known. At home, that is a bounded history of recent ones. */
  int known(int tier);

  /**
   * Runs slow work, such as a walk of a large table, without holding up requests. On a volume it
   * runs on another thread while the policy is called as usual, so it must not use this view, and
   * the policy must leave its data alone until it is done. The simulator runs it at once.
   */
  default void aside(Runnable work) {
    work.run();
  }

  /** One of a tier's {@link #known} pages, in no particular order; for scans and samples. */
  Page known(int tier, int index);
}
