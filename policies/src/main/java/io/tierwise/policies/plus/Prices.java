package io.tierwise.policies.plus;

import io.tierwise.storage.policy.Tiers;
import java.util.stream.Stream;

/**
 * What things gain and cost, for each page, in one unit: the time that the fastest tier saves on a
 * one-page read from home. That keeps returns between 0 and 1 on any hardware.
 */
final class Prices {
  private final Tiers tiers;
  private final float unitNanos;
  private final float readTransfer;
  private final float writeFixed;
  private final float writeTransfer;
  private final float wear;
  private final float tailPerNano;
  private final Gaps anyDevice = new Gaps();
  private final Gaps[] devices;

  /** The share of a write-back's time that requests have lately been expected to wait. */
  private float exposure = 0.5f;

  Prices(Tiers tiers, float wear) {
    this.tiers = tiers;
    this.wear = wear;
    tailPerNano = (float) (1.5 / tiers.readNanos(tiers.home(), 1));
    devices = Stream.generate(Gaps::new).limit(tiers.count()).toArray(Gaps[]::new);
    int home = tiers.home();
    // Tiers that measure alike, or the wrong way round, still need a unit.
    unitNanos =
        (float)
            Math.max(
                tiers.readNanos(home, 1) - tiers.readNanos(0, 1), tiers.readNanos(home, 1) / 10);
    readTransfer =
        share(
            tiers.readNanos(home, 2)
                - tiers.readNanos(0, 2)
                - tiers.readNanos(home, 1)
                + tiers.readNanos(0, 1));
    writeTransfer = share(tiers.writeNanos(home, 2) - tiers.writeNanos(home, 1));
    writeFixed = Math.max(0, (float) tiers.writeNanos(home, 1) / unitNanos - writeTransfer);
  }

  /** The part of the unit that is transfer, which each page of a longer read saves in full. */
  float transferShare() {
    return readTransfer;
  }

  float wear() {
    return wear;
  }

  /** What one page of a read of this length gains from being on the fastest tier. */
  static float readSaving(float transferShare, int requestPages) {
    return transferShare + (1 - transferShare) / (float) requestPages;
  }

  /** What one page of a write gains from going to a faster tier, less its later write-back. */
  float writeSaving(int requestPages) {
    return (1 - exposure) * write(requestPages);
  }

  /** What one page costs to write back in a run of this length: the waiting it causes, and wear. */
  float writeBack(int runPages) {
    return exposure * write(runPages) + wear;
  }

  float writeBack() {
    return Math.min(1, writeBack(1));
  }

  /**
   * What a move that starts now and holds every device this long costs the requests that wait for
   * it. A wait counts double at two thirds of a slow read, so that moves stay out of the tail.
   */
  float hold(double moveNanos) {
    return anyDevice.expectedWaitNanos(tiers.nowNanos(), (float) moveNanos, tailPerNano)
        / unitNanos;
  }

  /** The share of a write to this tier, started now, that the next request is expected to wait. */
  float exposure(int tier) {
    float moveNanos = (float) tiers.writeNanos(tier, 1);
    return devices[tier].expectedWaitNanos(tiers.nowNanos(), moveNanos, 0) / moveNanos;
  }

  /** Notes a request that has just ended, with a bit for each tier that it used. */
  void served(long latencyNanos, int tiersUsed) {
    long nowNanos = tiers.nowNanos();
    anyDevice.used(nowNanos - latencyNanos, nowNanos);
    for (int left = tiersUsed; left != 0; left &= left - 1) {
      devices[Integer.numberOfTrailingZeros(left)].used(nowNanos - latencyNanos, nowNanos);
    }
  }

  void wroteBack() {
    exposure += (exposure(tiers.home()) - exposure) / 64;
  }

  private float write(int pages) {
    return writeTransfer + writeFixed / pages;
  }

  private float share(double nanos) {
    return (float) Math.max(0, Math.min(1, nanos / unitNanos));
  }
}
