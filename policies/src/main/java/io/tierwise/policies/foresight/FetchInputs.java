package io.tierwise.policies.foresight;

import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.List;

/** Describes a page at home, near the last read, to the {@code fetch} agent. */
final class FetchInputs {
  static final List<String> NAMES =
      List.of(
          "read.bytes: log2",
          "read.runBytes: log2",
          "read.runRequests: log2",
          "read.missed: 0 or 1",
          "read.wasFetched: 0 or 1",
          "read.age: log2 over capacity",
          "read.afterWrite: 0 or 1",
          "read.step: log2 nearness to the area's last request, signed",
          "read.near.reads: log2",
          "read.near.coldReads: log2",
          "read.near.writes: log2",
          "read.near.touched: share",
          "read.wide.reads: log2",
          "read.wide.coldReads: log2",
          "read.wide.writes: log2",
          "read.wide.touched: share",
          "page.behind: 0 or 1",
          "page.distance: log2",
          "page.distanceInRuns: log2",
          "page.skipped: log2",
          "page.sharedAlignment: log2",
          "page.age: log2 over capacity",
          "page.usedWithRead: log2 nearness",
          "page.reads: log2",
          "page.wasWrite: 0 or 1",
          "page.wasDropped: 0 or 1",
          "page.touched: 0 or 1",
          "near.age: log2 over capacity",
          "near.reads: log2",
          "near.coldReads: log2",
          "near.writes: log2",
          "near.touched: share",
          "kind.trust: share",
          "kind.read: log2 odds",
          "kind.written: log2 odds",
          "zone.trust: share",
          "zone.read: log2 odds",
          "zone.written: log2 odds");

  private static final int DISTANCES = 8;
  private static final int RUNS = 5;
  private static final int KINDS = 2 * RUNS * 3 * DISTANCES * 2;
  private static final int ZONES = 1 << 14;
  private static final int ZONE_BITS = 12;

  private final History history;
  private final Scale scale;
  final Observation seen = new Observation(NAMES.size(), KINDS + ZONES);

  private int pageInputs;
  private long first;
  private long end;
  private long runPages;
  private long readAge;
  private int runClass;
  private int source;

  FetchInputs(History history) {
    this.history = history;
    scale = history.scale;
  }

  /** Notes a read that no history includes yet. */
  void read(Request read) {
    long now = history.tiers.accesses();
    first = read.firstPage();
    end = first + read.pages();
    runPages = read.runPages();
    runClass = Math.min(RUNS - 1, Scale.bits(runPages / read.pages()) * 2 / 3);
    Page last = read.page(read.pages() - 1);
    readAge = last.age();
    source = last.tier() == history.tiers.home() ? 0 : history.isFetched(last) ? 1 : 2;
    int wide = history.wide.find(first);
    long step = first - history.wide.lastEnd(wide);
    float[] state = seen.state;
    int at = 0;
    state[at++] = scale.length(read.pages());
    state[at++] = scale.length(runPages);
    state[at++] = Scale.count((float) runPages / (float) read.pages() - 1);
    state[at++] = Scale.flag(source == 0);
    state[at++] = Scale.flag(source == 1);
    state[at++] = scale.time(readAge);
    state[at++] = Scale.flag(last.lastWasWrite());
    state[at++] =
        wide == Areas.NONE
            ? 0
            : (step < -1 ? -1 : 1) * (2 - Scale.log2(1 + (float) Math.abs(step)) / 6);
    at = history.near.describe(history.near.find(first), now, state, at);
    pageInputs = history.wide.describe(wide, now, state, at);
  }

  /** How many pages lie between the read and this one. */
  long distance(long page) {
    return page < first ? first - 1 - page : page - end;
  }

  /**
   * The result is reused by the next call.
   *
   * @param skipped how many pages next to the read, on this page's side, are not at home
   */
  Observation of(Page page, long skipped) {
    long now = history.tiers.accesses();
    long number = page.number();
    boolean behind = number < first;
    long distance = distance(number);
    long age = page.age();
    boolean bothKnown = age != Page.NEVER && readAge != Page.NEVER;
    int near = history.near.find(number);
    float[] state = seen.state;
    int at = pageInputs;
    state[at++] = Scale.flag(behind);
    state[at++] = scale.length(distance + 1);
    state[at++] = Scale.log2((float) (distance + 1) / (float) runPages) / 5;
    state[at++] = scale.length(skipped);
    state[at++] = Math.min(12, Scale.bits(number ^ (behind ? first : end - 1))) / 4f - 1.5f;
    state[at++] = scale.time(age);
    state[at++] =
        bothKnown ? Math.max(0, 3 - Scale.log2(1 + (float) Math.abs(age - readAge)) / 6) : 0;
    state[at++] = Scale.count((float) page.reads());
    state[at++] = Scale.flag(page.lastWasWrite());
    state[at++] = Scale.flag(age == Page.NEVER && page.sinceMove() != Page.NEVER);
    state[at++] = Scale.flag(history.near.wasTouched(near, number));
    state[at++] = scale.time(history.near.age(near, now));
    at = history.near.describe(near, now, state, at);

    int side = behind ? 1 : 0;
    int band = Math.min(DISTANCES - 1, Scale.bits(distance / 8));
    int known = age == Page.NEVER ? 0 : 1;
    seen.kind = (((side * RUNS + runClass) * 3 + source) * DISTANCES + band) * 2 + known;
    long zone = (((first >> ZONE_BITS) * 2 + side) * 2 + Math.min(1, runClass)) * 3 + band / 3;
    seen.zone = KINDS + ((int) HashCommon.mix(zone) & (ZONES - 1));
    return seen.withCounts(at);
  }
}
