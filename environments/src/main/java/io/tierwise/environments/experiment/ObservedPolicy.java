package io.tierwise.environments.experiment;

import static java.util.Objects.requireNonNull;

import io.tierwise.environments.experiment.DecisionMap.Event;
import io.tierwise.policies.core.ForwardingPolicy;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Maps any policy's decisions without changing them. */
final class ObservedPolicy extends ForwardingPolicy {
  // Where each bin but the first starts.
  private static final long[] SIZES = {2, 4, 16, 64};
  private static final long[] FREQUENCIES = {1, 2, 4, 16};
  private static final long[] RECENCIES = {100, 1000, 10_000, 100_000, Page.NEVER};
  private static final int BINS = 8;

  private final Policy policy;
  private final long[] counts = new long[Event.values().length * BINS * BINS * BINS];
  private final long[] fast = new long[counts.length];
  private @Nullable Tiers tiers;

  /** A request that is under way, and the cell that it was in when it arrived. */
  private record Open(long firstPage, int pages, int cell) {}

  private final List<Open> open = new ArrayList<>();

  ObservedPolicy(Policy policy) {
    this.policy = policy;
  }

  @Override
  protected Policy inner() {
    return policy;
  }

  @Override
  public void attach(Tiers view) {
    tiers = view;
    policy.attach(view);
  }

  @Override
  public void place(Request request, Placement placement) {
    Event event = request.isWrite() ? Event.WRITE : Event.READ;
    open.add(
        new Open(
            request.firstPage(), request.pages(), cell(event, request.pages(), request.page(0))));
    policy.place(request, placement);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    Open served = open.remove(indexOf(request.firstPage()));
    count(served.cell(), requireNonNull(tiers).page(request.firstPage()).tier());
    policy.served(request, outcome);
  }

  @Override
  public void moved(long number, int fromTier, int toTier) {
    if (toTier > fromTier || indexOf(number) < 0) {
      Page page = requireNonNull(tiers).page(number);
      count(
          cell(toTier > fromTier ? Event.DEMOTION : Event.PROMOTION, page.lastRequestPages(), page),
          toTier);
    }
    policy.moved(number, fromTier, toTier);
  }

  @SuppressWarnings("EnumOrdinal") // The index never leaves this class.
  DecisionMap map() {
    return new DecisionMap(
        IntStream.range(0, counts.length)
            .filter(at -> counts[at] > 0)
            .mapToObj(
                at ->
                    new DecisionMap.Cell(
                        Event.values()[at / BINS / BINS / BINS],
                        at / BINS / BINS % BINS,
                        at / BINS % BINS,
                        at % BINS,
                        counts[at],
                        fast[at]))
            .toList());
  }

  /** The open request that has this page, or -1. */
  private int indexOf(long page) {
    for (int index = 0; index < open.size(); index++) {
      long first = open.get(index).firstPage();
      if (page >= first && page < first + open.get(index).pages()) {
        return index;
      }
    }
    return -1;
  }

  private void count(int cell, int tier) {
    counts[cell]++;
    fast[cell] += tier == 0 ? 1 : 0;
  }

  @SuppressWarnings("EnumOrdinal") // The index never leaves this class.
  private static int cell(Event event, int pages, Page page) {
    int bySize = event.ordinal() * BINS + bin(SIZES, pages);
    int byFrequency = bySize * BINS + bin(FREQUENCIES, (long) page.reads() + page.writes());
    return byFrequency * BINS + bin(RECENCIES, page.age());
  }

  private static int bin(long[] starts, long value) {
    int bin = 0;
    while (bin < starts.length && value >= starts[bin]) {
      bin++;
    }
    return bin;
  }
}
