package io.tierwise.policies.plus;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import java.util.Arrays;
import java.util.List;

/**
 * Describes a page to the agents. Times are in units of the faster tiers' capacity, and everything
 * is on a log scale, so the same numbers mean the same on a host of any size.
 */
final class PageFeatures {
  static final List<String> NAMES =
      List.of(
          "page.used: -1 or 1",
          "page.age: log2 over capacity",
          "page.interval: log2 over capacity",
          "page.reads: log2",
          "page.writes: log2",
          "page.requestPages: log2",
          "page.wasWrite: -1 or 1",
          "page.writeBack: 1 plus its cost, or 0 if clean",
          "region.age: log2 over capacity",
          "region.readHeat: log2",
          "region.writeHeat: log2",
          "region.freshHeat: log2",
          "region.touched: share",
          "stream.age: log2",
          "stream.ahead: log2 nearness",
          "stream.behind: log2 nearness",
          "stream.requests: log2",
          "stream.requestPages: log2",
          "stream.isWrite: -1, 0 or 1",
          "stream.endsHere: 0 or 1",
          "device.transferShare: times 4",
          "host.gainOfKind: log2");

  static final int TRANSFER_SHARE = 20;
  static final float TRANSFER_SCALE = 4;

  private static final float ONE_CAPACITY_AGO = 0.5f;
  private static final float LONG_AGO = 2;

  private final Tiers tiers;
  private final Neighbourhoods regions;
  private final Prices prices;
  private final float logCapacity;
  private final float[] state = new float[NAMES.size()];
  private final Habits habits;
  private final int hidden;

  PageFeatures(
      Tiers tiers,
      Neighbourhoods regions,
      Habits habits,
      Prices prices,
      long capacityPages,
      int hidden) {
    this.hidden = hidden;
    this.habits = habits;
    this.tiers = tiers;
    this.regions = regions;
    this.prices = prices;
    this.logCapacity = log2((float) capacityPages);
  }

  /** The page as it is. The array is reused by the next call. */
  float[] of(Page page, boolean dirty) {
    return fill(
        page.number(),
        page.age(),
        page.interval(),
        page.reads(),
        page.writes(),
        page.lastRequestPages(),
        page.lastWasWrite(),
        dirty);
  }

  /**
   * The page as it would be on a faster tier, just after a request that has not been counted yet.
   */
  float[] after(Page page, boolean write, int requestPages) {
    int reads = page.reads() + (write ? 0 : 1);
    int writes = page.writes() + (write ? 1 : 0);
    return fill(
        page.number(), 0, page.age(), reads, writes, requestPages, write, write || !page.isClean());
  }

  private float[] fill(
      long page,
      long age,
      long interval,
      int reads,
      int writes,
      int requestPages,
      boolean write,
      boolean dirty) {
    long now = tiers.accesses();
    state[0] = age == Page.NEVER ? -1 : 1;
    state[1] = time(age);
    state[2] = time(interval);
    state[3] = count((float) reads);
    state[4] = count((float) writes);
    state[5] = count((float) requestPages);
    state[6] = write ? 1 : -1;
    state[7] = dirty ? 1 + prices.writeBack() : 0;
    int own = regions.find(page);
    if (own == Neighbourhoods.NONE) {
      state[8] = LONG_AGO;
      Arrays.fill(state, 9, 13, -1);
    } else {
      float left = regions.cooling(own, now);
      state[8] = time(now - regions.usedAt[own]);
      state[9] = count(regions.readHeat[own] * left);
      state[10] = count(regions.writeHeat[own] * left);
      state[11] = count(regions.freshHeat[own] * left);
      state[12] = Long.bitCount(regions.touched[own]) / 32f - 1;
    }
    int stream = regions.nearest(page);
    if (stream == Neighbourhoods.NONE) {
      state[13] = LONG_AGO;
      Arrays.fill(state, 14, 19, 0);
    } else {
      long ahead = page - regions.streamEnd[stream];
      state[13] = Math.min(LONG_AGO, log2(1f + (float) (now - regions.usedAt[stream])) / 4 - 2);
      state[14] = ahead < 0 ? 0 : 2 - log2(1f + (float) ahead) / 4;
      state[15] = ahead < 0 ? 2 - log2((float) -ahead) / 4 : 0;
      state[16] = count((float) regions.streamRequests[stream]);
      state[17] = count((float) Math.abs(regions.lastRequest[stream]));
      state[18] = regions.lastRequest[stream] < 0 ? 1 : -1;
    }
    state[19] = stream != Neighbourhoods.NONE && page == regions.streamEnd[stream] - 1 ? 1 : 0;
    state[TRANSFER_SHARE] = TRANSFER_SCALE * prices.transferShare();
    float gain = age == Page.NEVER ? 0 : habits.gain(Habits.kind(write, requestPages, reads));
    state[21] = Math.max(-2, log2(gain) / 2 + 2);
    // A page used lately is judged by its own history. Its surroundings would only let the agents
    // recognise the workload, which misleads them on one that they have not seen.
    if (state[1] < ONE_CAPACITY_AGO) {
      Arrays.fill(state, 8, 19, 0);
    }
    for (int left = hidden; left != 0; left &= left - 1) {
      state[Integer.numberOfTrailingZeros(left)] = 0;
    }
    return state;
  }

  private float time(long accesses) {
    return accesses == Page.NEVER
        ? LONG_AGO
        : Math.max(
            -2,
            Math.min(LONG_AGO, (log2(1f + (float) accesses) - logCapacity) / 4 + ONE_CAPACITY_AGO));
  }

  private static float count(float count) {
    return Math.min(2, log2(1 + count) / 2 - 1);
  }

  /** Exact at powers of two and straight between them, which is all that a feature needs. */
  private static float log2(float number) {
    return (float) Float.floatToRawIntBits(number) / (1 << 23) - 127;
  }
}
