package io.tierwise.policies.mover;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.ForwardingPolicy;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import org.jspecify.annotations.Nullable;

/**
 * Keeps long sequential streams from pushing out what a policy has gathered. A stream's pages may
 * take room that is plainly free, and its writes a small buffer besides. They leave first, unless
 * they are used again. A stream that comes round soon enough to fit is a hot set like any other.
 */
public final class StreamGuard extends ForwardingPolicy {
  // A run is a stream from a share of the fastest tier, within these bounds.
  private static final int STREAM_SHARE = 64;
  private static final int SHORTEST_STREAM_BYTES = 256 << 10;
  private static final int LONGEST_RUN_BYTES = 4 << 20;

  private static final int BUFFER_SHARE = 16;

  /** Streams leave so much of the fastest tier free, and give way at once at half of that. */
  private static final int FREE_SHARE = 4;

  /** A request of this size gains little from being joined with others. */
  private static final int LARGE_BYTES = 128 << 10;

  private static final int RELEASE_BYTES = 1 << 20;
  private static final int RELEASES_A_CALL = 16;

  private final Policy inner;
  private @Nullable Watch watch;

  public StreamGuard(Policy inner) {
    this.inner = inner;
  }

  @Override
  protected Policy inner() {
    return inner;
  }

  @Override
  public void attach(Tiers tiers) {
    inner.attach(tiers);
    watch = new Watch(tiers);
  }

  @Override
  public void place(Request request, Placement placement) {
    inner.place(request, placement);
    requireNonNull(watch).place(request, placement);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    requireNonNull(watch).served(request);
    inner.served(request, outcome);
  }

  @Override
  public void migrate(Moves moves) {
    requireNonNull(watch).migrate(moves);
  }

  /** The state that depends on the tiers. As {@link Moves}, it passes on all but read-ahead. */
  private final class Watch implements Moves {
    private final Tiers tiers;
    private final int capacity;
    private final int streamPages;
    private final int bufferPages;
    private final Probation probation;
    private @Nullable Moves batch;

    /** The pages of writes that were let into the buffer and are still under way. */
    private int arriving;

    private boolean afterLargeRead;

    Watch(Tiers tiers) {
      this.tiers = tiers;
      capacity = tiers.capacity(0);
      streamPages =
          Math.max(
              Math.max(4, pages(SHORTEST_STREAM_BYTES)),
              Math.min(capacity / STREAM_SHARE, pages(LONGEST_RUN_BYTES)));
      bufferPages = capacity / BUFFER_SHARE;
      int runPages = Math.max(1, Math.min(pages(RELEASE_BYTES), bufferPages / 2));
      probation = new Probation(tiers, runPages, streamPages);
    }

    void place(Request request, Placement placement) {
      if (request.runPages() < streamPages) {
        return;
      }
      int pages = request.pages();
      if (!probation.isFull() && tiers.free(0) - pages > capacity / FREE_SHARE) {
        return;
      } else if (request.isWrite() && probation.pages() + arriving + pages <= bufferPages) {
        arriving += pages;
        return;
      }
      for (int index = 0; index < pages; index++) {
        Page page = request.page(index);
        // A large page that was read ahead has more to give than one request takes.
        boolean finished =
            index < pages - 1 || page.tier() == tiers.home() || tiers.pageBytes() <= 4096;
        if (finished && isPassing(request, page, page.age())) {
          placement.page(index, tiers.home());
        }
      }
    }

    void served(Request request) {
      boolean stream = request.runPages() >= streamPages;
      boolean large = request.pages() > 1 && request.pages() >= pages(LARGE_BYTES);
      afterLargeRead = stream && large && !request.isWrite();
      arriving = stream && request.isWrite() ? Math.max(0, arriving - request.pages()) : arriving;
      for (int index = 0; stream && index < request.pages(); index++) {
        Page page = request.page(index);
        if (page.tier() != tiers.home() && isPassing(request, page, page.interval())) {
          probation.add(page.number(), request.isWrite() && !large);
        }
      }
    }

    void migrate(Moves moves) {
      for (int tries = 0; tries < RELEASES_A_CALL && moves.size() == 0 && isCrowded(); tries++) {
        boolean urgent =
            probation.pages() > bufferPages && tiers.free(0) < capacity / FREE_SHARE / 2;
        if (!probation.release(moves, urgent || tiers.isIdle(tiers.home()))) {
          break;
        }
      }
      if (moves.size() == 0) {
        batch = moves;
        inner.migrate(afterLargeRead ? this : moves);
      }
    }

    @Override
    public boolean move(long page, int toTier) {
      return toTier >= tiers.page(page).tier() && requireNonNull(batch).move(page, toTier);
    }

    @Override
    public int size() {
      return requireNonNull(batch).size();
    }

    private boolean isCrowded() {
      return probation.pages() > bufferPages / 2
          && (tiers.free(0) < capacity / FREE_SHARE || probation.isFull());
    }

    /**
     * Whether only the stream speaks for a page: it is at home or came for this use, and its last
     * use, {@code ago}, was by this very run or too long ago.
     */
    private boolean isPassing(Request request, Page page, long ago) {
      return (page.tier() == tiers.home() || page.sinceMove() < ago / 2)
          && (ago >= capacity || ago < request.runPages() / 2);
    }

    private int pages(int bytes) {
      return bytes / tiers.pageBytes();
    }
  }
}
