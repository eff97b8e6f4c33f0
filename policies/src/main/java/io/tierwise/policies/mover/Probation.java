package io.tierwise.policies.mover;

import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import java.util.ArrayDeque;
import java.util.stream.Stream;

/** The pages that streams have brought to the faster tiers, in runs, oldest first. */
final class Probation {
  private static final int LIMIT_RUNS = 1 << 16;

  /** So many streams at once keep their runs whole. */
  private static final int OPEN_RUNS = 8;

  private static final class Run {
    long first;
    long end;
    long addedAt;
    boolean ofSmallWrites;
  }

  private final Tiers tiers;
  private final int runPages;
  private final int rewriteAccesses;
  private final ArrayDeque<Run> runs = new ArrayDeque<>();
  private final ArrayDeque<Run> spare = new ArrayDeque<>();
  private final Run[] open = Stream.generate(Run::new).limit(OPEN_RUNS).toArray(Run[]::new);
  private int opened;
  private long pages;

  /**
   * @param rewriteAccesses a write that comes sooner than this, as to a log's last page, is no
   *     second use
   */
  Probation(Tiers tiers, int runPages, int rewriteAccesses) {
    this.tiers = tiers;
    this.runPages = runPages;
    this.rewriteAccesses = rewriteAccesses;
  }

  /** Counts pages that have since left or been used again, until their turn comes. */
  long pages() {
    return pages;
  }

  boolean isFull() {
    return runs.size() >= LIMIT_RUNS;
  }

  void add(long page, boolean bySmallWrite) {
    for (Run run : open) {
      if (run.first < run.end
          && page >= run.first
          && page <= run.end
          && page - run.first < runPages) {
        pages += page == run.end ? 1 : 0;
        run.end = Math.max(run.end, page + 1);
        run.addedAt = tiers.accesses();
        return;
      }
    }
    if (!isFull()) {
      Run run = spare.isEmpty() ? new Run() : spare.pop();
      run.first = page;
      run.end = page + 1;
      run.addedAt = tiers.accesses();
      run.ofSmallWrites = bySmallWrite;
      runs.add(run);
      opened = (opened + 1) % OPEN_RUNS;
      open[opened] = run;
      pages++;
    }
  }

  /**
   * Sends the oldest run home, but for the pages that were used again. False if there is none, or
   * it must be written and that has to wait. Small writes never wait, since one call saves many.
   */
  boolean release(Moves moves, boolean mayCopy) {
    Run run = runs.peek();
    if (run == null) {
      return false;
    }
    for (; run.first < run.end; run.first++, pages--) {
      Page page = tiers.page(run.first);
      if (page.tier() != tiers.home() && !wasUsedAgain(page, run)) {
        boolean waits = !page.isClean() && !mayCopy && !run.ofSmallWrites;
        // A refusal may mean a full batch. A page that an empty batch refuses stays.
        if (waits || (!moves.move(run.first, tiers.home()) && moves.size() > 0)) {
          return false;
        }
      }
    }
    spare.push(runs.remove());
    return true;
  }

  private boolean wasUsedAgain(Page page, Run run) {
    return page.age()
        < tiers.accesses() - run.addedAt - (page.lastWasWrite() ? rewriteAccesses : 0);
  }
}
