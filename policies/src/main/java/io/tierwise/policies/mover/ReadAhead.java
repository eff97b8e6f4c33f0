package io.tierwise.policies.mover;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.ForwardingPolicy;
import io.tierwise.policies.core.PageQueries;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Adds read-ahead to a rule. After a read it prefetches the pages that follow, as far as such pages
 * have lately been read often enough to pay for their transfer.
 */
public final class ReadAhead extends ForwardingPolicy {
  /**
   * The cap on the transfer term of {@link #neededProbability}. A device whose time is nearly all
   * transfer still gains from reading while the client thinks.
   */
  private static final double MAX_TRANSFER_SHARE = 0.6;

  private final Policy inner;
  private final double minProbability;

  private @Nullable Tiers tiers;
  private @Nullable PrefetchGate gate;
  private @Nullable ReadAheadStatistics statistics;

  // The pages that the last request made worth fetching.
  private long next;
  private long end;

  /**
   * @param minProbability the probability of a read that a page would need if transfer were free
   */
  private ReadAhead(Policy inner, double minProbability) {
    this.inner = inner;
    this.minProbability = minProbability;
  }

  /** Reads the settings for a rule that makes room with an {@link IdleMover}. */
  public static Recipe recipe(Fields settings, Function<MoverRules, Policy> rule) {
    MoverRules rules = MoverRules.read(settings, 0.02);
    double minProbability = settings.number("leastChance", 0.1, 0, 1);
    // Read-ahead wraps the stream guard, and not the reverse. The guard would otherwise evict the
    // prefetched pages of slow, interleaved streams before they are read.
    return agents -> new ReadAhead(new StreamGuard(rule.apply(rules)), minProbability);
  }

  /** Copies the statistics. The result gives them to another instance, once that is attached. */
  public Consumer<Policy> statisticsSnapshot() {
    float[][] counts = requireNonNull(statistics).counts();
    return successor -> requireNonNull(((ReadAhead) successor).statistics).restore(counts);
  }

  @Override
  protected Policy inner() {
    return inner;
  }

  @Override
  public void attach(Tiers view) {
    inner.attach(view);
    tiers = view;
    gate = new PrefetchGate(view);
    statistics = new ReadAheadStatistics(view);
  }

  @Override
  public void place(Request request, Placement placement) {
    inner.place(request, placement);
    requireNonNull(statistics).record(request);
    next = request.firstPage() + request.pages();
    int reach =
        request.isWrite() || !requireNonNull(gate).allows(request)
            ? 0
            : statistics.reach(request, neededProbability(request.pages()));
    end = next + reach;
    while (next < end && !isAtHome(next)) {
      next++;
    }
    // A window is filled again only when half of it is gone, which keeps the reads long.
    end = 2 * (end - next) >= reach ? end : next;
  }

  @Override
  public void served(Request request, Outcome outcome) {
    requireNonNull(gate).served(request, outcome.latencyNanos());
    inner.served(request, outcome);
  }

  @Override
  public void migrate(Moves moves) {
    while (next < end && isAtHome(next) && moves.move(next, 0)) {
      next++;
    }
    end = next;
    if (moves.size() == 0) {
      inner.migrate(moves);
    }
  }

  /**
   * A further page costs its transfer time, and if it is read saves its share of a read like this
   * one. So it needs a probability of the first over the second, plus the minimum.
   */
  private double neededProbability(int pages) {
    Tiers view = requireNonNull(tiers);
    double transferNanos = view.readNanos(view.home(), 2) - view.readNanos(view.home(), 1);
    return minProbability
        + Math.min(MAX_TRANSFER_SHARE, transferNanos * pages / view.readNanos(view.home(), pages));
  }

  private boolean isAtHome(long page) {
    return PageQueries.isAtHome(requireNonNull(tiers), page);
  }
}
