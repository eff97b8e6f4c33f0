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
    return isKnown() ? entries.get(entry, Entries.READS) : 0;
  }

  @Override
  public int writes() {
    return isKnown() ? entries.get(entry, Entries.WRITES) : 0;
  }

  @Override
  public long age() {
    return since(Entries.ACCESSED_AT);
  }

  @Override
  public long interval() {
    return isKnown() && entries.get(entry, Entries.INTERVAL) > 0
        ? entries.get(entry, Entries.INTERVAL)
        : NEVER;
  }

  @Override
  public long sinceMove() {
    return since(Entries.MOVED_AT);
  }

  @Override
  public int lastRequestPages() {
    return isKnown() ? Math.abs(entries.get(entry, Entries.LAST_REQUEST)) : 0;
  }

  @Override
  public boolean lastWasWrite() {
    return isKnown() && entries.get(entry, Entries.LAST_REQUEST) < 0;
  }

  private long since(int field) {
    long time = isKnown() ? entries.getLong(entry, field) : PageTable.NO_TIME;
    return time == PageTable.NO_TIME ? NEVER : tiers.accesses() - time;
  }

  private boolean isKnown() {
    return entry != PageTable.ABSENT;
  }
}
