package io.tierwise.policies.guard;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.ForwardingPolicy;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs a learned policy for as long as simulations say that no rule would do better on the same
 * traffic, and otherwise the best rule. The learned policy sees every request either way, so that
 * it can take over again at once. It also goes on learning: from those requests if it {@link
 * Recipe#learnsByWatching can}, and otherwise in its simulation.
 */
public final class Guard implements Policy {
  private final Recipe recipe;
  private final Agents agents;
  private final boolean adapts;
  private final Policy learned;
  private final TagOnlyPlacement tagOnly = new TagOnlyPlacement();
  private @Nullable Tiers tiers;
  private volatile @Nullable ShadowMonitor monitor;
  private @Nullable Takeover rule;
  private Policy acting;

  /** Guards the recipe's policy, which decides with these agents. */
  public Guard(Recipe recipe, Agents agents) {
    this(recipe, agents, false);
  }

  /** If it {@code adapts}, it trains the agents itself. */
  public Guard(Recipe recipe, Agents agents, boolean adapts) {
    this.adapts = adapts;
    this.recipe = recipe;
    this.agents = agents;
    learned = recipe.create(agents);
    acting = learned;
  }

  /** The estimate of a policy that is a guard, or wraps one. Any thread may ask. */
  public static Optional<GuardEstimate> estimateOf(Policy policy) {
    return ForwardingPolicy.innermost(policy) instanceof Guard guard
        ? Optional.of(guard.estimate())
        : Optional.empty();
  }

  /** Any thread may ask. */
  public GuardEstimate estimate() {
    ShadowMonitor current = monitor;
    return current == null ? GuardEstimate.NONE : current.estimate();
  }

  @Override
  public void attach(Tiers view) {
    tiers = view;
    rule = null;
    acting = learned;
    learned.attach(view);
    monitor = new ShadowMonitor(view, recipe, agents);
    if (adapts) {
      OnlineTrainer.train(recipe, agents, view);
    }
  }

  @Override
  public void place(Request request, Placement placement) {
    ShadowMonitor current = requireNonNull(monitor);
    current.arrived(request);
    Takeover wanted = current.decider();
    if (wanted != rule) {
      rule = wanted;
      acting = wanted == null ? learned : wanted.attachedTo(requireNonNull(tiers));
    }
    acting.place(request, placement);
    if (rule != null) {
      tagOnly.placement = placement;
      learned.place(request, tagOnly);
    }
  }

  @Override
  public long victim(int tier) {
    return acting.victim(tier);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    if (rule != null) {
      acting.served(request, outcome);
    }
    learned.served(request, outcome);
    requireNonNull(monitor).served(request, outcome.latencyNanos());
  }

  @Override
  public void flushed(long latencyNanos) {
    if (rule != null) {
      acting.flushed(latencyNanos);
    }
    learned.flushed(latencyNanos);
    requireNonNull(monitor).flushed(latencyNanos);
  }

  @Override
  public void discarded(long firstPage, int pages, long latencyNanos) {
    if (rule != null) {
      acting.discarded(firstPage, pages, latencyNanos);
    }
    learned.discarded(firstPage, pages, latencyNanos);
    requireNonNull(monitor).discarded(firstPage, pages, latencyNanos);
  }

  @Override
  public void migrate(Moves moves) {
    acting.migrate(moves);
  }

  @Override
  public void moved(long page, int fromTier, int toTier) {
    if (rule != null) {
      acting.moved(page, fromTier, toTier);
    }
    learned.moved(page, fromTier, toTier);
    requireNonNull(monitor).moved();
  }

  /**
   * Discards the learned policy's placement while a rule decides. Its tag is passed on, since it
   * needs that in {@code served} and no rule sets one.
   */
  private static final class TagOnlyPlacement implements Placement {
    @Nullable Placement placement;

    @Override
    public void all(int tier) {}

    @Override
    public void page(int index, int tier) {}

    @Override
    public void evictToFit() {}

    @Override
    public void tag(long tag) {
      requireNonNull(placement).tag(tag);
    }
  }
}
