package io.tierwise.edge.serving;

import io.tierwise.edge.format.ChangeLog;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongOpenHashSet;
import it.unimi.dsi.fastutil.longs.LongSet;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;

/**
 * The part of the log that one commit makes durable, and the devices that this needs. No slot is
 * used again before its page's events are committed, so one page's can go ahead of another's.
 *
 * @param seenEvents how long the log was. Later events are not covered
 * @param pages the pages whose events are covered
 * @param changes those events
 * @param tiers a bit for each device that must be flushed if it has unflushed writes
 */
record CommitScope(int seenEvents, LongPredicate pages, ChangeLog changes, int tiers) {
  private static final int ALL_TIERS = -1;

  static CommitScope everything(ChangeLog log) {
    return of(log, page -> true, ALL_TIERS);
  }

  /** What a client's flush needs: the pages that clients wrote, and the devices that hold them. */
  static CommitScope clientWrites(ChangeLog log, int home) {
    LongSet written = new LongOpenHashSet();
    for (int event = 0; event < log.size(); event++) {
      if (isExceptional(log, event)) {
        return everything(log);
      } else if (log.kind(event) == ChangeLog.Kind.WRITE) {
        written.add(log.page(event));
      }
    }
    LongPredicate pages = written::contains;
    ChangeLog changes = log.select(pages);
    int tiers = sentHome(changes, 0).isEmpty() ? 0 : 1 << home;
    for (int event = 0; event < changes.size(); event++) {
      tiers |= 1 << ChangeLog.tierOf(ChangeLog.place(changes.after(event))) & ~(1 << home);
    }
    return new CommitScope(log.size(), pages, changes, tiers);
  }

  /** All that needs no flush of home, given that one has covered the log's first events. */
  static CommitScope afterHomeFlush(ChangeLog log, int flushedEvents, int home) {
    LongSet waiting = sentHome(log, flushedEvents);
    for (int event = 0; event < log.size(); event++) {
      // A punch that stayed in the log would, after a kill, undo the writes that followed it.
      if (log.kind(event) == ChangeLog.Kind.RESET
          || (isExceptional(log, event)
              && (event >= flushedEvents || waiting.contains(log.page(event))))) {
        return everything(log);
      }
    }
    return of(log, page -> !waiting.contains(page), ~(1 << home));
  }

  boolean needs(int tier) {
    return (tiers & 1 << tier) != 0;
  }

  /** How many of the log's first events are left once this scope's are removed. */
  int leftOf(ChangeLog log, int events) {
    return (int)
        IntStream.range(0, events)
            .filter(event -> event >= seenEvents || !pages.test(log.page(event)))
            .count();
  }

  private static CommitScope of(ChangeLog log, LongPredicate pages, int tiers) {
    return new CommitScope(log.size(), pages, log.select(pages), tiers);
  }

  /**
   * A punch concerns many pages, and a reset follows a failure. Both are committed with all else.
   */
  private static boolean isExceptional(ChangeLog log, int event) {
    return log.kind(event) == ChangeLog.Kind.PUNCH || log.kind(event) == ChangeLog.Kind.RESET;
  }

  /** The pages that rely on a write home by some event from {@code firstEvent} on. */
  private static LongSet sentHome(ChangeLog log, int firstEvent) {
    Long2IntOpenHashMap parts = new Long2IntOpenHashMap();
    for (int event = firstEvent; event < log.size(); event++) {
      long page = log.page(event);
      // A part that has become dirty again no longer relies on home.
      int relying =
          (parts.get(page) | ChangeLog.dirty(log.before(event)) | log.written(event))
              & ~ChangeLog.dirty(log.after(event));
      if (relying == 0) {
        parts.remove(page);
      } else {
        parts.put(page, relying);
      }
    }
    return parts.keySet();
  }
}
