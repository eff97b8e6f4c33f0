package io.tierwise.storage.engine;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import java.util.function.IntConsumer;

/** Closes a range to other plans while it is discarded, without an entry for each of its pages. */
final class Fence {
  private final IntArrayList residents = new IntArrayList();
  private long firstPage;
  private long endPage;

  boolean covers(long first, int pages) {
    return first < endPage && first + pages > firstPage;
  }

  /** Takes the range's pages on faster tiers, or returns false if any of the range is in use. */
  boolean raise(PageTable table, long first, int pages, IntConsumer taken) {
    if (endPage > 0) {
      return false;
    }
    residents.clear();
    for (long page = first; page < first + pages; page++) {
      int entry = table.find(page);
      if (entry != PageTable.ABSENT && table.isBusy(entry)) {
        return false;
      } else if (entry != PageTable.ABSENT && !table.isHome(entry)) {
        residents.add(entry);
      }
    }
    firstPage = first;
    endPage = first + pages;
    for (int i = 0; i < residents.size(); i++) {
      table.acquire(residents.getInt(i));
      taken.accept(residents.getInt(i));
    }
    return true;
  }

  void lower(Plan plan) {
    if (plan.discards) {
      endPage = 0;
    }
  }
}
