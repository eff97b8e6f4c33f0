package io.tierwise.storage.engine;

import io.tierwise.storage.device.DeviceSpec;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * What an engine manages.
 *
 * @param devices every tier's device, fastest first; a single one stands for an untiered system
 * @param capacities the pages that each tier above the slowest holds
 * @param slots the places on each of those tiers. A page needs its new slot before its old one is
 *     given back, so a tier has more slots than pages.
 * @param homePages the size of the slowest tier, and so of the volume
 * @param homeBytes the same in bytes, since the last page may be cut short
 */
public record TierLayout(
    List<DeviceSpec> devices,
    List<Integer> capacities,
    List<Integer> slots,
    long homePages,
    int pageBytes,
    boolean cleanCopies,
    long homeBytes) {

  /** A volume commits its map at the latest this long after a change. */
  public static final long COMMIT_INTERVAL_NANOS = TimeUnit.SECONDS.toNanos(5);

  private static final int MOST_SPARE_SLOTS = 1 << 14;

  public TierLayout {
    devices = List.copyOf(devices);
    capacities = List.copyOf(capacities);
    slots = List.copyOf(slots);
    if (capacities.size() != devices.size() - 1 || slots.size() != capacities.size()) {
      throw new IllegalArgumentException("every tier but the slowest needs a capacity and slots");
    }
  }

  /**
   * Modelled devices, whose slowest tier fits any trace. Those that stand for a volume have as few
   * spare slots as it has, so that free slots become as scattered. The others' never run out.
   */
  public static TierLayout simulated(
      List<DeviceSpec> devices, List<Integer> capacities, int pageBytes, boolean cleanCopies) {
    boolean volume = devices.stream().anyMatch(DeviceSpec::overlapsMoves);
    List<Integer> slots =
        capacities.stream().map(pages -> pages + (volume ? spareSlots(pages) : pages)).toList();
    long pages = Long.MAX_VALUE / pageBytes;
    return new TierLayout(
        devices, capacities, slots, pages, pageBytes, cleanCopies, pages * pageBytes);
  }

  /**
   * How many of a volume's slots on one tier are spare: a sixteenth. A slot that a page has left is
   * free only after the next commit, and until then new pages go to spare slots.
   */
  public static int spareSlots(int slots) {
    return Math.max(2, Math.min(slots / 16, MOST_SPARE_SLOTS));
  }

  public PageParts parts() {
    return new PageParts(pageBytes);
  }

  public int tiers() {
    return devices.size();
  }

  public int home() {
    return devices.size() - 1;
  }

  public long fasterPages() {
    return capacities.stream().mapToLong(Integer::longValue).sum();
  }

  /**
   * How many pages at home keep their history: four times the faster tiers' pages, but at least
   * 4,096 and at most the larger of 2^20 and an eighth of those pages.
   */
  public int historyPages() {
    return (int)
        Math.max(1 << 12, Math.min(4 * fasterPages(), Math.max(fasterPages() / 8, 1 << 20)));
  }
}
