package io.tierwise.storage.engine;

import java.nio.ByteBuffer;

/**
 * Carries the order and the counts of the pages' uses from one engine to another, in steps between
 * which requests go on. It changes no page's place. Calls must not overlap with the engine's own.
 */
public final class HistoryTransfer {
  /** A record is a page's number, and then what {@link PageHistories#save} writes. */
  public static final int RECORD_BYTES = Long.BYTES + PageHistories.SAVED_BYTES;

  private final PageTable table;
  private final TierView view;
  private final TierLayout layout;

  // The walk of save(). Its place in a tier's ring is an entry of its own, which no use can move.
  private int tier = -1;
  private int bookmark = PageTable.ABSENT;
  private long pagesLeft;

  HistoryTransfer(PageTable table, TierView view, TierLayout layout) {
    this.table = table;
    this.view = view;
    this.layout = layout;
  }

  /**
   * Fills the buffer with the next records, from each tier's least recently used page on. A page
   * that is used meanwhile may come twice. Call it until it returns false, or else {@link
   * #abandon}.
   */
  public boolean save(ByteBuffer records) {
    while (records.remaining() >= RECORD_BYTES) {
      int entry = pagesLeft-- > 0 ? table.advance(bookmark) : PageTable.ABSENT;
      if (entry != PageTable.ABSENT) {
        table.histories().save(entry, view.accesses, records.putLong(table.page(entry)));
        continue;
      }
      abandon();
      if (++tier == layout.tiers()) {
        return false;
      }
      bookmark = table.addBookmark(tier);
      // Busy pages keep coming to the end of the ring, so the walk needs a bound.
      pagesLeft = 2L * table.known(tier);
    }
    return true;
  }

  public void abandon() {
    if (bookmark != PageTable.ABSENT) {
      table.removeBookmark(bookmark);
      bookmark = PageTable.ABSENT;
    }
  }

  /**
   * Takes the records between the buffer's position and limit. Buffers must come in the reverse of
   * the order in which they were saved. What this engine has already seen of a page is kept.
   */
  public void restore(ByteBuffer records) {
    int first = records.position();
    for (int at = records.limit() - RECORD_BYTES; at >= first; at -= RECORD_BYTES) {
      int entry = takeUnused(records.position(at).getLong());
      if (entry != PageTable.ABSENT) {
        table.histories().restore(entry, records);
        table.releaseAsOldest(entry);
      }
    }
  }

  /** The page's entry, now busy, if it has no history and there is room for one. */
  private int takeUnused(long page) {
    int entry = table.find(page);
    if (entry == PageTable.ABSENT) {
      boolean fits =
          page >= 0
              && page < layout.homePages()
              && table.known(layout.home()) < layout.historyPages();
      return fits ? table.create(page) : PageTable.ABSENT;
    } else if (table.isBusy(entry) || !table.histories().isEmpty(entry)) {
      return PageTable.ABSENT;
    }
    table.acquire(entry);
    return entry;
  }
}
