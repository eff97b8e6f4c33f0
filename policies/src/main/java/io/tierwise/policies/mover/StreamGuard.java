package io.tierwise.policies.mover;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.core.ForwardingPolicy;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import org.jspecify.annotations.Nullable;

/**
 * Keeps long sequential streams from evicting a policy's hot set. A stream's pages may take room
 * that is free anyway, and its writes a small buffer besides. They are evicted first, unless they
 * are reused. A stream that repeats soon enough to fit in the tier is treated as hot data. A {@link
 * ScanDetector scan} of many small files is kept out likewise.
 */
public final class StreamGuard extends ForwardingPolicy {
  // A run becomes a stream at the fastest tier's capacity over this divisor, within these bounds.
  private static final int STREAM_DIVISOR = 64;
  private static final int MIN_STREAM_BYTES = 256 << 10;
  private static final int MAX_STREAM_BYTES = 4 << 20;

  /** The buffer for streamed writes is the fastest tier's capacity over this. */
  private static final int BUFFER_DIVISOR = 16;

  /** Streams leave the capacity over this free. A burst of writes may take half of that. */
  private static final int FREE_DIVISOR = 4;

  /** A request of this size gains little from being merged with others. */
  private static final int LARGE_BYTES = 128 << 10;

  // A lenient guard acts once streams are this share of the recent accesses. Recent means as many
  // as the capacity over the divisor.
  private static final double LENIENT_STREAM_SHARE = 0.95;
  private static final int RECENT_DIVISOR = 8;

  private static final int RELEASE_BYTES = 1 << 20;
  private static final int RELEASES_PER_CALL = 16;

  private final Policy inner;
  private final boolean lenient;
  private @Nullable Filter filter;

  public StreamGuard(Policy inner) {
    this(inner, false);
  }

  private StreamGuard(Policy inner, boolean lenient) {
    this.inner = inner;
    this.lenient = lenient;
  }

  /**
   * For a policy that learns what streams are worth beside other traffic. This guard acts only
   * while there is hardly any other traffic, when such a policy would forget its hot set. It leaves
   * prefetched pages alone.
   */
  public static StreamGuard lenient(Policy inner) {
    return new StreamGuard(inner, true);
  }

  @Override
  protected Policy inner() {
    return inner;
  }

  @Override
  public void attach(Tiers tiers) {
    inner.attach(tiers);
    filter = new Filter(tiers, lenient);
  }

  @Override
  public void place(Request request, Placement placement) {
    inner.place(request, placement);
    requireNonNull(filter).place(request, placement);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    requireNonNull(filter).served(request);
    inner.served(request, outcome);
  }

  @Override
  public void migrate(Moves moves) {
    requireNonNull(filter).migrate(inner, moves);
  }

  /** The state that depends on the tiers. As {@link Moves}, it sees the policy's moves. */
  private static final class Filter implements Moves {
    private final Tiers tiers;
    private final boolean lenient;
    private final int capacity;
    private final int streamPages;
    private final int bufferPages;
    private final ScanDetector scans;
    private final StreamPages read;
    private final StreamPages written;
    private final StreamPages prefetched;
    private final StreamPages scanned;
    private @Nullable Moves batch;
    private boolean afterStream;
    private boolean afterBypass;

    /** The pages of large writes that were let into the buffer and are still under way. */
    private int arrivingPages;

    /** The share of recent page accesses that were part of a stream. */
    private double streamShare;

    /** The pages of large streamed writes since the last request of any other kind. */
    private long unbrokenWritePages;

    Filter(Tiers tiers, boolean lenient) {
      this.tiers = tiers;
      this.lenient = lenient;
      capacity = tiers.capacity(0);
      streamPages =
          Math.max(
              Math.max(4, pages(MIN_STREAM_BYTES)),
              Math.min(capacity / STREAM_DIVISOR, pages(MAX_STREAM_BYTES)));
      bufferPages = capacity / BUFFER_DIVISOR;
      int extentPages = Math.max(1, Math.min(pages(RELEASE_BYTES), bufferPages / 2));
      scans = new ScanDetector(tiers, streamPages);
      read = new StreamPages(tiers, extentPages, streamPages);
      written = new StreamPages(tiers, extentPages, streamPages);
      prefetched = new StreamPages(tiers, extentPages, streamPages);
      scanned = new StreamPages(tiers, extentPages, streamPages);
    }

    /** Small writes never bypass the faster tiers, since they gain from being merged there. */
    void place(Request request, Placement placement) {
      int pages = request.pages();
      scans.requested(request);
      int keptFree = capacity / FREE_DIVISOR / (request.isWrite() ? 2 : 1);
      if (!(isStream(request) || (scans.isLong() && !request.isWrite()))
          || (request.isWrite() && !isLarge(request))
          || (!listFor(request).isFull() && tiers.free(0) - pages > keptFree)) {
        return;
      } else if (request.isWrite() && written.pages() + arrivingPages + pages <= bufferPages) {
        arrivingPages += pages;
        return;
      }
      // An unaligned read ends in the page that the next starts in. That page is cached, since
      // reading it again would cost a disk a whole rotation.
      boolean keepsLast =
          !request.isWrite()
              && (request.page(0).age() < request.runPages() / 2
                  || (request.runPages() > pages && endsWithinPage(request)));
      for (int index = 0; index < (keepsLast ? pages - 1 : pages); index++) {
        Page page = request.page(index);
        if (page.tier() == tiers.home() && isOneTimeUse(request, page.age())) {
          placement.page(index, tiers.home());
        }
      }
    }

    void served(Request request) {
      double weight = Math.min(0.25, request.pages() / (capacity / (double) RECENT_DIVISOR));
      streamShare += ((request.runPages() >= streamPages ? 1 : 0) - streamShare) * weight;
      boolean streamedWrite =
          request.isWrite() && isLarge(request) && request.runPages() >= streamPages;
      unbrokenWritePages = streamedWrite ? unbrokenWritePages + request.pages() : 0;
      afterStream = isStream(request);
      afterBypass = false;
      if (!afterStream && (request.isWrite() || !scans.mayBeScan())) {
        return;
      } else if (request.isWrite() && isLarge(request)) {
        arrivingPages = Math.max(0, arrivingPages - request.pages());
      }
      for (int index = 0; index < request.pages(); index++) {
        Page page = request.page(index);
        boolean oneTime = isOneTimeUse(request, page.interval());
        if (oneTime && page.tier() == tiers.home()) {
          afterBypass = afterStream && isLarge(request);
        } else if (oneTime && page.sinceMove() < page.interval() / 2) {
          (afterStream ? listFor(request) : scanned)
              .add(page.number(), request.isWrite() && !isLarge(request));
        }
      }
    }

    void migrate(Policy policy, Moves moves) {
      if (scans.isScan()) {
        release(scanned, bufferPages / 4, moves);
      }
      if (isActive()) {
        release(read, bufferPages / 4, moves);
        release(written, bufferPages / 2, moves);
        release(prefetched, bufferPages, moves);
      }
      // A stream of large requests uses all of home's bandwidth, and any move would delay it.
      if (moves.size() == 0 && (!afterBypass || tiers.isIdle(tiers.home()))) {
        batch = moves;
        policy.migrate((afterStream && !lenient) || scans.mayBeScan() ? this : moves);
      }
    }

    @Override
    public boolean move(long page, int toTier) {
      if (page >= 0 && tiers.page(page).tier() == 0 && scans.startsWith(page)) {
        // The scan's own pages will make the room.
        return false;
      }
      boolean fetches = page >= 0 && tiers.page(page).tier() == tiers.home();
      boolean moved = requireNonNull(batch).move(page, toTier);
      if (moved && fetches && afterStream && !lenient) {
        prefetched.add(page, false);
      }
      return moved;
    }

    @Override
    public void readAcrossGaps() {
      requireNonNull(batch).readAcrossGaps();
    }

    @Override
    public int size() {
      return requireNonNull(batch).size();
    }

    @Override
    public void askAgainIn(long nanos) {
      requireNonNull(batch).askAgainIn(nanos);
    }

    private void release(StreamPages listed, int keptPages, Moves moves) {
      boolean going = true;
      for (int tries = 0; going && tries < RELEASES_PER_CALL && moves.size() == 0; tries++) {
        boolean urgent =
            (listed.pages() > bufferPages || !afterStream)
                && tiers.free(0) < capacity / FREE_DIVISOR / 2;
        going =
            listed.pages() > keptPages
                && (tiers.free(0) < capacity / FREE_DIVISOR || listed.isFull())
                && listed.release(moves, urgent || tiers.isIdle(tiers.home()));
      }
    }

    /**
     * Whether a page's previous use, {@code ago} accesses back, was no reuse that a cache could
     * serve: it was by this same run, or longer ago than the tier has pages.
     */
    private boolean isOneTimeUse(Request request, long ago) {
      return ago >= capacity || ago < request.runPages() / 2;
    }

    private boolean isStream(Request request) {
      return request.runPages() >= streamPages && isActive();
    }

    /**
     * Writes with nothing between them count sooner, since they leave no time to write any back.
     */
    private boolean isActive() {
      return !lenient
          || streamShare > LENIENT_STREAM_SHARE
          || unbrokenWritePages > capacity / RECENT_DIVISOR;
    }

    private boolean isLarge(Request request) {
      return request.bytes() >= LARGE_BYTES;
    }

    private boolean endsWithinPage(Request request) {
      return (request.offsetInPage() + request.bytes()) % tiers.pageBytes() != 0;
    }

    private StreamPages listFor(Request request) {
      return request.isWrite() ? written : read;
    }

    private int pages(int bytes) {
      return bytes / tiers.pageBytes();
    }
  }
}
