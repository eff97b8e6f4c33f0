package io.tierwise.storage.engine;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Policy;

/**
 * Holds the dirty pages to the {@link Caching} settings: it says which writes go through to home,
 * and picks pages to be copied home while they stay where they are.
 */
final class Cleaner {
  private static final int BATCH_BYTES = 1 << 20;
  private static final int MOST_RUNS = 16;

  /** Bounds the time for which one search holds up requests. The next goes on from there. */
  private static final int LIMIT_LOOKS = 1 << 12;

  /** A rare read must not keep a volume dirty, so reads put cleaning off for only this long. */
  private static final long AFTER_READ_NANOS = 1_000_000_000;

  private final PageTable table;
  private final Space space;
  private final Activity activity;
  private final int home;
  private final long fasterPages;
  private final int batchPages;
  private Caching caching = Caching.LAZY;
  private long limitPages = Long.MAX_VALUE;

  /** Pages that unfinished writes will make dirty. */
  private int promised;

  private long lastWriteNanos;
  private long lastRequestNanos;
  private int tier;
  private int position;

  /** The runs in a batch. It is one after a request, and doubles while no other comes. */
  private int mostRuns = 1;

  Cleaner(Layout layout, PageTable table, Space space, Activity activity) {
    this.table = table;
    this.space = space;
    this.activity = activity;
    home = layout.home();
    fasterPages = layout.fasterPages();
    batchPages = Math.max(1, BATCH_BYTES / layout.pageBytes());
  }

  void use(Caching next) {
    caching = next;
    limitPages =
        next.writesThrough()
            ? 0
            : next.dirtyLimit() < 1
                ? (long) (next.dirtyLimit() * (double) fasterPages)
                : Long.MAX_VALUE;
  }

  /** Sends through those of a request's pages that may not become dirty. */
  void admit(Plan plan) {
    if (!plan.write || limitPages == Long.MAX_VALUE) {
      return;
    }
    for (int step = 0; step < plan.requestPages; step++) {
      if (plan.tier(step, true) == home || (plan.wasDirty(step) && limitPages > 0)) {
        continue;
      }
      if (table.dirtyPages() + (long) promised >= limitPages) {
        plan.mirror(step);
      } else {
        promised++;
        plan.promised++;
      }
    }
  }

  void ended(Plan plan, long nowNanos) {
    promised -= plan.promised;
    if (plan.requestPages > 0) {
      lastRequestNanos = Math.max(lastRequestNanos, nowNanos);
      lastWriteNanos = plan.write ? lastRequestNanos : lastWriteNanos;
      mostRuns = 1;
    }
  }

  /** When there will be cleaning to do unless a request comes, or {@link Long#MAX_VALUE}. */
  long dueNanos(long nowNanos) {
    int dirty = table.dirtyPages();
    if (dirty <= table.faultyPages() || space.isClosed(home)) {
      return Long.MAX_VALUE;
    } else if (dirty > limitPages) {
      return nowNanos;
    } else if (dirty > limitPages - limitPages / 4) {
      // Gaps are used to keep room under the limit, so that writes seldom have to go through.
      return Math.max(nowNanos, activity.idleFromNanos(home));
    } else if (caching.cleanAfterNanos() == Caching.NEVER) {
      return Long.MAX_VALUE;
    }
    long quietNanos = lastRequestNanos + Math.min(AFTER_READ_NANOS, caching.cleanAfterNanos());
    return Math.max(nowNanos, Math.max(lastWriteNanos + caching.cleanAfterNanos(), quietNanos));
  }

  /** Adds runs of neighbouring dirty pages to an empty plan. */
  void pick(Plan plan, int mostPages) {
    int limit = Math.min(mostPages, batchPages);
    int runs = mostRuns;
    mostRuns = Math.min(MOST_RUNS, 2 * mostRuns);
    for (int looks = 0; looks < Math.min(LIMIT_LOOKS, 2 * fasterPages + home); looks++) {
      if (position >= table.known(tier)) {
        tier = (tier + 1) % home;
        position = 0;
        continue;
      }
      int entry = table.member(tier, position++);
      if (mayClean(entry)) {
        runs--;
        long first = table.page(entry);
        while (table.page(entry) - first < limit && mayClean(table.find(first - 1))) {
          first--;
        }
        for (long page = first; plan.size < limit && mayClean(table.find(page)); page++) {
          add(plan, page);
        }
      }
      if (plan.size >= limit || runs == 0) {
        return;
      }
    }
  }

  /** Adds the dirty pages that {@code chooser} would move to an empty plan. */
  void pick(Plan plan, int mostPages, Policy chooser) {
    if (space.isClosed(home)) {
      return;
    }
    chooser.migrate(
        new Moves() {
          @Override
          public boolean move(long page, int toTier) {
            boolean taken = plan.size < mostPages && mayClean(table.find(page));
            if (taken) {
              add(plan, page);
            }
            return taken;
          }

          @Override
          public int size() {
            return plan.size;
          }
        });
  }

  private void add(Plan plan, long page) {
    table.setCleaning(table.find(page), true);
    plan.mirror(space.addStep(plan, table.find(page)));
  }

  private boolean mayClean(int entry) {
    return entry != PageTable.ABSENT
        && table.isDirty(entry)
        && !table.isBusy(entry)
        && !table.isFaulty(entry)
        && !space.isClosed(table.tier(entry));
  }
}
