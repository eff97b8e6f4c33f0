package io.tierwise.policies.rules;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.mover.EvictionOrder;
import io.tierwise.policies.mover.IdleMover;
import io.tierwise.policies.mover.LruOrder;
import io.tierwise.policies.mover.MoverRules;
import io.tierwise.policies.mover.ReadAhead;
import io.tierwise.policies.mover.StreamGuard;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import it.unimi.dsi.fastutil.longs.LongLinkedOpenHashSet;
import org.jspecify.annotations.Nullable;

/** {@link IdleLru} with S3-FIFO choosing the fastest tier's victims. */
public final class IdleS3Fifo extends ReplacementPolicy {
  private final MoverRules rules;

  /** Victims that wait for idle time. One that is used meanwhile stays. */
  private LongLinkedOpenHashSet waiting = new LongLinkedOpenHashSet();

  private @Nullable IdleMover mover;

  private IdleS3Fifo(MoverRules rules) {
    super(S3Fifo::new);
    this.rules = rules;
  }

  public static Recipe recipe(Fields settings, int tiers) {
    MoverRules rules = MoverRules.read(settings, 0.1);
    return agents -> new StreamGuard(new IdleS3Fifo(rules));
  }

  /** The same rule with {@link ReadAhead}. */
  public static Recipe readingAhead(Fields settings, int tiers) {
    return ReadAhead.recipe(settings, IdleS3Fifo::new);
  }

  @Override
  public void attach(Tiers tiers) {
    super.attach(tiers);
    waiting = new LongLinkedOpenHashSet(initialSize(tiers.capacity(0)));
    mover = new IdleMover(tiers, rules, new S3FifoOrder(new LruOrder(tiers)));
  }

  @Override
  public void place(Request request, Placement placement) {
    for (int index = 0; index < request.pages(); index++) {
      waiting.remove(request.firstPage() + index);
    }
    observe(request);
    requireNonNull(mover).requested(request);
    placement.all(0);
  }

  @Override
  public void migrate(Moves moves) {
    requireNonNull(mover).makeRoom(moves);
  }

  @Override
  public void moved(long page, int fromTier, int toTier) {
    waiting.remove(page);
    super.moved(page, fromTier, toTier);
  }

  @Override
  int managedPages(int capacity) {
    return Math.max(1, (int) (capacity * (1 - rules.freeShare())));
  }

  private final class S3FifoOrder implements EvictionOrder {
    private final EvictionOrder slower;
    private long firstAge;

    S3FifoOrder(EvictionOrder slower) {
      this.slower = slower;
    }

    @Override
    public long first(int tier) {
      if (tier > 0) {
        return slower.first(tier);
      }
      long page = waiting.isEmpty() ? next() : waiting.firstLong();
      firstAge = page == Page.NONE ? Page.NEVER : tiers().page(page).age();
      return page == Page.NONE ? slower.first(0) : page;
    }

    @Override
    public boolean mayJoinRun(Page page) {
      return page.tier() > 0
          ? slower.mayJoinRun(page)
          : waiting.contains(page.number()) || page.age() >= firstAge / 2;
    }

    @Override
    public void taken(int tier, long page) {
      waiting.remove(page);
      forget(page);
    }

    private long next() {
      long page = victim(0);
      if (page != Page.NONE) {
        waiting.add(page);
      }
      return page;
    }
  }
}
