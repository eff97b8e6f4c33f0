package io.tierwise.policies.foresight;
import io.tierwise.policies.Agents;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import io.tierwise.storage.policy.Tiers;

/**
 * Fetches pages on either side of a read. The {@code fetch} agent gives their chances of being read.
 *
 * <p>A page that is left at home does not cost a whole miss, since that miss would fetch its
 * neighbours too. So a useful page is priced at the least that a miss and its window cost, over the
 * useful pages in both. A window is fetched as far as that price exceeds the waiting, the room and
 * the wear that it causes. Waiting grows less likely as the devices stay quiet.
 */
final class Fetcher {
  private static final int FARTHEST_BYTES = 4 << 20;
  private static final int LARGE_BYTES = 128 << 10;
  private static final int STREAMS = 16;
  private static final int WINDOWS = 8;

  private final Agents agents;
  private final Tiers tiers;
  private final FetchInputs inputs;
  private final Costs costs;
  private final Room room;
  private final int reach;
  private final float[] fate = new float[Fate.SUPPORT.atoms()];

  /** Those of the latest reads, which may wait for idle time. */
  private final Window[] windows = Stream.generate(Window::new).limit(WINDOWS).toArray(Window[]::new);

  private int opened;
  private int fresh;

  // Ranges that were fetched lately, so that a stream's end is found without a search.
  private final long[] fetchedFrom = new long[STREAMS];
  private final long[] fetchedTo = new long[STREAMS];
  private int nextStream;

  private long readFirst = Page.NONE;
  private int readPages;
  private boolean inRun;
  private boolean missed;

  private final float wear, roomK = K.f("room", 0.5), patK = K.f("pat", 3), minP = K.f("minP", 0.02), behindK = K.f("behind", 1), intK = K.f("int", 0.2), hitK = K.f("hitK", 1), priceK = K.f("price", 1), useWear = K.f("useWear", 0);

  Fetcher(Agents agents, History history, FetchInputs inputs, Costs costs, Room room) {
    this.agents = agents;
    this.inputs = inputs;
    this.costs = costs;
    this.room = room;
    tiers = history.tiers;
    wear = K.f("fwear", 2) * costs.fastWrite + K.f("fwear2", 0) * costs.transfer;
    reach = (int) Math.min((int) K.f("reach", 1024) * 4096 / tiers.pageBytes(), tiers.capacity(0) / K.f("reachShare", 8));
  }

  /** Notes a request. Its windows are judged when moves are next asked for. */
  void after(Request request, boolean wasMiss) {
    fresh = 0;
    // A client with several large reads under way gets more from home than one mover could.
    if (!request.isWrite() && !(request.bytes() >= LARGE_BYTES && costs.overlap > 0.5)) {
      readFirst = request.firstPage();
      readPages = request.pages();
      inRun = request.runPages() > readPages;
      missed = wasMiss;
    }
  }

  /** Follows one page that a window of this read could hold. */
  void sample(Request read, Samples samples) {
    SplittableRandom random = agents.random();
    int direction = random.nextInt(4) == 0 ? -1 : 1;
    long from = direction < 0 ? read.firstPage() - 1 : read.firstPage() + read.pages();
    long nearest = nearestAtHome(from, direction, read.pages());
    if (nearest != Page.NONE && reach > 0) {
      int within = Math.min(reach, 2 << random.nextInt(Scale.bits(reach)));
      Page page = tiers.page(nearest + (long) direction * random.nextInt(within));
      if (page.number() >= 0 && page.tier() == tiers.home()) {
        samples.follow(page.number(), inputs.of(page, inputs.distance(nearest)));
      }
    }
  }

  /** Returns whether it started a move. */
  boolean fetch(Moves moves) {
    if (readFirst != Page.NONE) {
      if (missed && behindK > 0) {
        judge(readFirst - 1, -1);
      }
      judge(readFirst + readPages, 1);
      readFirst = Page.NONE;
    }
    int open = tiers.isIdle(tiers.home()) && K_OLD > 0 ? WINDOWS : fresh;
    for (int back = 1; back <= open; back++) {
      if (fetch(windows[(opened - back) & (WINDOWS - 1)], moves)) {
        return true;
      }
    }
    return false;
  }
  private final int chunk = (int) K.f("chunk", 128);
  private final float K_OLD = K.f("old", 0);

  /** Whether a window is left that a quieter moment could make worth fetching. */
  boolean isWaiting() {
    for (int back = 1; back <= fresh; back++) {
      if (windows[(opened - back) & (WINDOWS - 1)].stretches() > 0) {
        return true;
      }
    }
    return false;
  }

  private long nearestAtHome(long from, int direction, int requestPages) {
    long start = from;
    for (int stream = 0; direction > 0 && stream < STREAMS; stream++) {
      if (from >= fetchedFrom[stream] && from < fetchedTo[stream] && !isAtHome(from)) {
        start = Math.max(start, fetchedTo[stream]);
      }
    }
    int looks = direction < 0 ? 2 : Math.min(64, 4 * requestPages + 4);
    for (int look = 0; look < looks && start - from < reach; look++) {
      if (isAtHome(start + (long) direction * look)) {
        return start + (long) direction * look;
      }
    }
    return Page.NONE;
  }

  /** Goes outwards for as long as more pages lower the price of a useful one. */
  private void judge(long from, int direction) {
    long nearest = nearestAtHome(from, direction, readPages);
    if (nearest == Page.NONE) {
      return;
    }
    Window window = windows[opened & (WINDOWS - 1)];
    window.start(nearest, direction, inputs.distance(nearest));
    float seek = costs.seek() * (inRun ? Math.max(intK, costs.interrupted) : 1);
    float spent = seek + costs.overhead + (float) readPages * costs.pageSaving();
    float useful = (float) readPages;
    float price = spent / useful;
    float fetchCost = 0;
    for (int done = 0; !window.isFull() && done < reach; ) {
      int limit = Math.min(reach, done + Math.max(Math.max(2, Math.min(readPages, 16)), done * 3 / 4));
      int probe = (done + limit - 1) / 2;
      int end = done;
      while (end <= probe && isAtHome(window.page(end))) {
        end++;
      }
      if (end == done) {
        break;
      }
      Page page = tiers.page(window.page(end > probe ? probe : (done + end) / 2));
      agents.masses(Foresight.FETCH, inputs.of(page, window.skipped).state, fate);
      float chance = Fate.readChance(fate);
      if (chance < minP || chance * price * priceK <= pageCost(chance)) {
        break;
      }
      while (end > probe && end < limit && isAtHome(window.page(end))) {
        end++;
      }
      window.add(end - done, chance);
      useful += chance * (float) (end - done);
      fetchCost += pageCost(chance) * (float) (end - done);
      price = Math.min(price, (spent + fetchCost + costs.fetchWait(0, end, true)) / useful);
      done = end < limit ? reach : end;
    }
    if (window.stretches() > 0) {
      window.missNanos = price * priceK * (direction < 0 ? behindK : 1);
      opened++;
      fresh++;
    }
  }

  /** A page that is read would have been written and kept anyway. */
  private float pageCost(float chance) {
    return (1 - chance) * (wear + roomK * room.bar(0)) + useWear * costs.fastWrite;
  }

  private boolean fetch(Window window, Moves moves) {
    // While the pages before the window last, a better moment may come.
    float patience = 1 + patK * (float) window.skipped / (float) readPages;
    int bestPages = 0;
    float bestNet = 0;
    float gain = 0;
    int pages = 0;
    for (int stretch = 0; stretch < window.stretches(); stretch++) {
      float chance = window.chance(stretch);
      pages += window.length(stretch);
      gain += (chance * window.missNanos - pageCost(chance)) * (float) window.length(stretch);
      boolean follows = window.lowest(pages) == costs.head;
      if (gain > bestNet && (follows || costs.seek() == 0 || pages >= window.skipped * hitK)) {
        float net = gain - patience * costs.fetchWait(0, pages, follows);
        if (net > bestNet) {
          bestNet = net;
          bestPages = pages;
        }
      }
    }
    if (bestPages == 0) {
      return false;
    }
    bestPages = window.page(1) > window.page(0) ? Math.min(bestPages, chunk) : bestPages;
    room.dropClean(bestPages, moves);
    int moved = 0;
    while (moved < bestPages && isAtHome(window.page(moved)) && moves.move(window.page(moved), 0)) {
      moved++;
    }
    if (moved > 0) {
      costs.head = window.lowest(moved) + moved;
      remember(window.lowest(moved), costs.head);
    }
    if (moved == bestPages) {
 window.drop(moved);
 } else {
 window.clear();
 }
    return moved > 0;
  }

  private void remember(long from, long to) {
    for (int stream = 0; stream < STREAMS; stream++) {
      if (fetchedTo[stream] == from) {
        fetchedTo[stream] = to;
        fetchedFrom[stream] = Math.max(fetchedFrom[stream], to - 2L * reach);
        return;
      }
    }
    nextStream = (nextStream + 1) % STREAMS;
    fetchedFrom[nextStream] = from;
    fetchedTo[nextStream] = to;
  }

  private boolean isAtHome(long page) {
    return page >= 0 && tiers.page(page).tier() == tiers.home();
  }
}
