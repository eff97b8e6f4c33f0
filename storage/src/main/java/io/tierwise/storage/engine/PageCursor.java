package io.tierwise.storage.engine;

import io.tierwise.storage.policy.Page;

/** The one {@link Page} that an engine shows its policy, pointed at each page in turn. */
final class PageCursor implements Page {
  private final TierView tiers;
  private final PageTable table;
  private final Space space;
  private long number;
  private int entry;

  PageCursor(TierView tiers, PageTable table, Space space) {
    this.tiers = tiers;
    this.table = table;
    this.space = space;
  }

  Page at(long page, int tableEntry) {
    number = page;
    entry = tableEntry;
    return this;
  }

  @Override
  public long number() {
    return number;
  }

  @Override
  public int tier() {
    return isKnown() ? table.tier[entry] : tiers.home();
  }

  @Override
  public boolean isClean() {
    return tier() == tiers.home() || space.isClean(entry);
  }

  @Override
  public int reads() {
    return isKnown() ? table.reads[entry] : 0;
  }

  @Override
  public int writes() {
    return isKnown() ? table.writes[entry] : 0;
  }

  @Override
  public long age() {
    return since(table.accessedAt);
  }

  @Override
  public long interval() {
    return isKnown() && table.interval[entry] > 0 ? table.interval[entry] : NEVER;
  }

  @Override
  public long sinceMove() {
    return since(table.movedAt);
  }

  @Override
  public int lastRequestPages() {
    return isKnown() ? Math.abs(table.lastRequest[entry]) : 0;
  }

  @Override
  public boolean lastWasWrite() {
    return isKnown() && table.lastRequest[entry] < 0;
  }

  private long since(long[] times) {
    return isKnown() && times[entry] != PageTable.NO_TIME ? tiers.accesses() - times[entry] : NEVER;
  }

  private boolean isKnown() {
    return entry != PageTable.ABSENT;
  }
}
