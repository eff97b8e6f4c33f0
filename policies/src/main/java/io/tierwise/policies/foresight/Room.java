package io.tierwise.policies.foresight;

import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * Keeps room on the faster tiers. It samples each tier's pages and moves down those worth least.
 * What they are worth is also the bar that a page must clear to enter the tier.
 */
final class Room {
  private static final int SURVEY_REQUESTS = 32;
  private static final int SAMPLES = 12;
  private static final int LONGEST_RUN_BYTES = 4 << 20;
  private static final int CLEAN_RUN_PAGES = 64;

  // Shares of a tier: what is always kept free, and what makes it too free to look at.
  private static final float LEAST_RESERVE = 0.01f;
  private static final float ROOMY = 0.25f;

  /** A dirty page that is worth less than so many bars is stuck. */
  private static final float STUCK_BARS = 1.5f;

  // Stuck pages are written back in lulls from the first share of a tier, and anyhow from the
  // second.
  private static final float TOLERATED_STUCK = 0.05f;
  private static final float MOST_STUCK = 0.25f;

  /** With this share of clean pages to give way, a write-back can wait for a run to end. */
  private static final float AMPLE_CLEAN = 0.3f;

  /** The share of a copy's time that a request may always be expected to wait. */
  private static final float HARMLESS = 0.05f;

  // What the cost of a write-back counts for in choosing a victim, and in taking its neighbours.
  private static final float RUN_WEIGHT = 0.2f;
  private static final float RIDE_WEIGHT = 0.5f;

  private final Tiers tiers;
  private final Costs costs;
  private final Appraiser appraiser;
  private final SplittableRandom random;
  private final int runPages;
  private final float[] bar;

  /** The share of each tier that is dirty, and only stays for want of a write-back. */
  private final float[] stuckShare;

  private final float[] cleanShare;

  /** What is left of the run that {@link #cleanVictim} last chose. */
  private final LongArrayList victims = new LongArrayList();

  private float burstPages;
  private int sinceAsked;
  private boolean waiting;
  private boolean dropping;
  private long requests;
  private long copiedAtRequest;

  // The last draw's cheapest pages.
  private long clean;
  private float cleanWorth;
  private long dirty;
  private float dirtyWorth;
  private float drawnStuck;
  private float drawnClean;

  Room(Tiers tiers, Costs costs, Appraiser appraiser, SplittableRandom random) {
    this.tiers = tiers;
    this.costs = costs;
    this.appraiser = appraiser;
    this.random = random;
    runPages = Math.max(1, Math.min(LONGEST_RUN_BYTES / tiers.pageBytes(), tiers.capacity(0) / 16));
    bar = new float[tiers.count()];
    stuckShare = new float[tiers.count()];
    cleanShare = new float[tiers.count()];
  }

  /** Zero while the tier has plenty of room, since then no page displaces another. */
  float bar(int tier) {
    return tier == tiers.home() || tiers.free(tier) > 2 * reserve(tier) + tiers.capacity(tier) / 8f
        ? 0
        : bar[tier];
  }

  /** The fastest tier from {@code fastest} on that has room, and whose bar this worth clears. */
  int tierFor(float worth, int fastest) {
    int tier = fastest;
    while (tier < tiers.home() && (worth <= bar(tier) || (tiers.free(tier) == 0 && !dropping))) {
      tier++;
    }
    return tier;
  }

  /**
   * Returns whether a request may push clean pages out if a burst has used up the free ones. A long
   * run may not, since it needs no seek at home. With more tiers, the next one takes the burst.
   */
  boolean begin(Request request) {
    victims.clear();
    dropping = tiers.home() == 1 && clean != Page.NONE && !isLong(request);
    return dropping;
  }

  /** Whether its sequential run is longer than any write-back. */
  boolean isLong(Request request) {
    return request.runPages() > runPages;
  }

  /** The next clean page to give way to the request that is being placed, if one is found. */
  long cleanVictim(int tier) {
    if (victims.isEmpty()) {
      draw(tier, false);
      if (clean == Page.NONE) {
        return Page.NONE;
      }
      settleBar(tier, cleanWorth);
      takeRun(tier, clean, tiers.home(), null);
    }
    return victims.popLong();
  }

  /** Looks at a tier now and then, or a bar that lets nothing in would never fall. */
  void served(int admittedPages) {
    sinceAsked += admittedPages;
    burstPages = Math.max((float) sinceAsked, burstPages * 0.9998f);
    int tier = (int) (++requests / SURVEY_REQUESTS % tiers.home());
    if (requests % SURVEY_REQUESTS == 0 && tiers.known(tier) > tiers.capacity(tier) / 2) {
      draw(tier, true);
      settleBar(tier, clean != Page.NONE ? cleanWorth : dirtyWorth);
      cleanShare[tier] += (drawnClean - cleanShare[tier]) / 32;
      stuckShare[tier] += (drawnStuck - stuckShare[tier]) / 32;
    }
  }

  /** Frees so many pages of the fastest tier, if that takes no I/O. */
  void dropClean(int pages, Moves moves) {
    for (int misses = 0; tiers.free(0) < pages && misses < 4; ) {
      draw(0, false);
      if (clean == Page.NONE || !moveRun(0, clean, tiers.home(), moves)) {
        misses++;
      } else {
        settleBar(0, cleanWorth);
      }
    }
  }

  /** Slower tiers first, since they take the faster ones' pages. At most one copy is started. */
  void make(Moves moves) {
    sinceAsked = 0;
    waiting = false;
    boolean copying = false;
    for (int tier = tiers.home() - 1; tier >= 0 && !copying; tier--) {
      copying = tiers.free(tier) < tiers.capacity(tier) * ROOMY && make(tier, moves);
    }
  }

  /** Whether it last held a copy back for a quieter moment. */
  boolean isWaiting() {
    return waiting;
  }

  private boolean make(int tier, Moves moves) {
    boolean stuck = stuckShare[tier] > TOLERATED_STUCK;
    if (!stuck && tiers.free(tier) >= reserve(tier)) {
      return false;
    }
    boolean mayCopy = mayCopy(tier, tier + 1);
    waiting |= !mayCopy;
    while (tiers.free(tier) < reserve(tier) || (mayCopy && stuck)) {
      boolean needed = tiers.free(tier) < reserve(tier);
      draw(tier, mayCopy);
      if (dirty != Page.NONE
          && dirtyWorth <= (needed ? Math.max(cleanWorth, bar[tier]) : bar[tier] * STUCK_BARS)) {
        int below = tier + 1 == tiers.home() ? tier + 1 : tierFor(dirtyWorth, tier + 1);
        // A busy device further down must not hold this tier up while the next has room.
        boolean skip = below == tier + 1 || mayCopy(tier, below) || tiers.free(tier + 1) == 0;
        copiedAtRequest = requests;
        return moveRun(tier, dirty, skip ? below : tier + 1, moves);
      } else if (!needed || clean == Page.NONE) {
        return false;
      }
      settleBar(tier, cleanWorth);
      int below = tierFor(cleanWorth - (float) tiers.writeNanos(tier + 1, 1), tier + 1);
      if (below != tiers.home()) {
        return (tiers.isIdle(below) || tiers.free(tier) <= reserve(tier) / 2)
            && moveRun(tier, clean, below, moves);
      } else if (!moveRun(tier, clean, below, moves)) {
        return false;
      }
    }
    return false;
  }

  /**
   * The more of a tier is stuck, the more waiting a copy may cause: at most one for each request.
   */
  private boolean mayCopy(int tier, int below) {
    if (below == tiers.home()
        && costs.wouldBreakRun()
        && cleanShare[tier] > AMPLE_CLEAN
        && tiers.free(tier) > reserve(tier) / 2) {
      return false;
    }
    float pressure = tiers.free(tier) == 0 ? Float.MAX_VALUE : stuckShare[tier] / MOST_STUCK;
    float exposure = costs.exposure(below);
    return (tiers.isIdle(below) || (pressure > 1 && copiedAtRequest != requests))
        && exposure <= HARMLESS + pressure;
  }

  private void draw(int tier, boolean withDirty) {
    clean = Page.NONE;
    dirty = Page.NONE;
    cleanWorth = Float.MAX_VALUE;
    dirtyWorth = Float.MAX_VALUE;
    float dirtyRank = Float.MAX_VALUE;
    int known = tiers.known(tier);
    int judged = 0;
    int stuck = 0;
    int cleanPages = 0;
    for (int looks = 0; known > 0 && judged < SAMPLES && looks < 4 * SAMPLES; looks++) {
      Page page = tiers.known(tier, random.nextInt(known));
      if (page.isClean() || withDirty) {
        judged++;
        cleanPages += page.isClean() ? 1 : 0;
        float worth = appraiser.worth(page);
        if (page.isClean() && worth < cleanWorth) {
          clean = page.number();
          cleanWorth = worth;
        } else if (!page.isClean()) {
          stuck += worth <= bar[tier] * STUCK_BARS ? 1 : 0;
          long number = page.number();
          // A long run frees more for its seek.
          float rank =
              worth < dirtyRank
                  ? worth + RUN_WEIGHT * costs.writeBack(dirtyRun(tier, number))
                  : worth;
          if (rank < dirtyRank) {
            dirty = number;
            dirtyWorth = worth;
            dirtyRank = rank;
          }
        }
      }
    }
    drawnClean = (float) cleanPages / (float) Math.max(1, judged);
    drawnStuck = (float) stuck / (float) Math.max(1, judged);
  }

  /** Roughly how many dirty neighbours a page has, from a few looks at growing distances. */
  private int dirtyRun(int tier, long number) {
    int pages = 1;
    for (int direction = 1; direction >= -1; direction -= 2) {
      int reached = 0;
      for (int step = 1; step < runPages; step *= 2) {
        Page other = tiers.page(number + (long) direction * step);
        if (other.tier() != tier || other.isClean()) {
          break;
        }
        reached = step;
      }
      pages += reached;
    }
    return pages;
  }

  private boolean moveRun(int tier, long number, int below, Moves moves) {
    boolean writesBack = below == tiers.home() && !tiers.page(number).isClean();
    long last = takeRun(tier, number, below, moves);
    if (writesBack && last != Page.NONE) {
      costs.wroteBack(last + 1);
    }
    return last != Page.NONE;
  }

  /**
   * Takes the page with the neighbours that are worth as little, or ride on its seek cheaply.
   * Returns the highest that was taken, or {@link Page#NONE}.
   */
  private long takeRun(int tier, long number, int below, @Nullable Moves moves) {
    Page page = tiers.page(number);
    boolean isClean = page.isClean();
    long firstRest = rest(page);
    int firstUses = page.reads() + page.writes();
    if (!take(number, below, moves)) {
      return Page.NONE;
    }
    // A neighbour that stays will need a write-back of its own.
    float most = bar[tier] + (isClean ? 0 : RIDE_WEIGHT * costs.writeBack(4));
    long last = number;
    int pages = 1;
    for (int direction = 1; direction >= -1; direction -= 2) {
      long rest = firstRest;
      int uses = firstUses;
      for (long next = number + direction;
          pages < (isClean ? CLEAN_RUN_PAGES : runPages);
          next += direction, pages++) {
        Page other = tiers.page(next);
        if (other.tier() != tier || other.isClean() != isClean) {
          break;
        }
        if (other.reads() + other.writes() != uses || Math.abs(rest(other) - rest) > 64) {
          uses = other.reads() + other.writes();
          rest = rest(other);
          if (appraiser.worth(other) > most) {
            break;
          }
        }
        if (!take(next, below, moves)) {
          break;
        }
        last = Math.max(last, next);
      }
    }
    return last;
  }

  /** With no batch to add it to, the page is a victim of the request. */
  private boolean take(long page, int below, @Nullable Moves moves) {
    return moves == null ? victims.add(page) : moves.move(page, below);
  }

  private static long rest(Page page) {
    return Math.min(page.age(), page.sinceMove());
  }

  private void settleBar(int tier, float worth) {
    bar[tier] += worth == Float.MAX_VALUE ? 0 : (worth - bar[tier]) / 32;
  }

  /** Clean pages leave at no cost, so only room for the requests during one move is kept free. */
  private float reserve(int tier) {
    float capacity = (float) tiers.capacity(tier);
    return Math.min(capacity / 10, Math.max(capacity * LEAST_RESERVE, burstPages));
  }
}
