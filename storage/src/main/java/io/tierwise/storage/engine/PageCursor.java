package io.tierwise.storage.engine;

import io.tierwise.storage.policy.Page;

/** The one {@link Page} that an engine shows its policy, pointed at each page in turn. */
final class PageCursor implements Page {
  private final TierView tiers;
  private final PageTable table;
  private final Entries entries;
  private final Space space;
  private long number;
  private int entry;

  PageCursor(TierView tiers, PageTable table, Space space) {
    this.tiers = tiers;
    this.table = table;
    entries = table.entries();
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
    return isKnown() ? table.tier(entry) : tiers.home();
  }

  @Override
  public boolean isClean() {
    return tier() == tiers.home() || space.isClean(entry);
  }

  @Override
  public int reads() {
    return isKnown() ? entries.reads(entry) : 0;
  }

  @Override
  public int writes() {
    return isKnown() ? entries.writes(entry) : 0;
  }

  @Override
  public long age() {
    return isKnown() ? entries.age(entry, tiers.accesses()) : NEVER;
  }

  @Override
  public long interval() {
    return isKnown() && entries.interval(entry) > 0 ? entries.interval(entry) : NEVER;
  }

  @Override
  public long sinceMove() {
    return isKnown() ? entries.sinceMove(entry, tiers.accesses()) : NEVER;
  }

  @Override
  public int lastRequestPages() {
    return isKnown() ? entries.lastRequestPages(entry) : 0;
  }

  @Override
  public boolean lastWasWrite() {
    return isKnown() && entries.lastWasWrite(entry);
  }

  private boolean isKnown() {
    return entry != PageTable.ABSENT;
  }
}
