package io.tierwise.policies.guard;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.ForwardingPolicy;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Runs a learned policy for as long as simulations say that no {@link Fallback} would do better on
 * the same traffic, and otherwise the best of those. The learned policy sees every request either
 * way, so that it can take over again at once. It also goes on learning: from those requests if it
 * {@link Recipe#learnsByWatching can}, and otherwise in its simulation.
 */
public final class Guard implements Policy {
  private final Recipe recipe;
  private final Agents agents;

  private final Policy learned;
  private final TagOnlyPlacement tagOnly = new TagOnlyPlacement();
  private @Nullable OnlineTrainer trainer;
  private @Nullable Fallback preferred;
  private @Nullable Tiers tiers;
  private volatile @Nullable ShadowMonitor monitor;
  private @Nullable Takeover fallback;
  private Policy acting;

  /** Guards the recipe's policy, which decides with these agents. */
  public Guard(Recipe recipe, Agents agents) {
    this.recipe = recipe;
    this.agents = agents;
    learned = recipe.create(agents);
    acting = learned;
  }

  /** Has it train the agents itself, near these weights. Call it before it is attached. */
  public void adapt(Adaptation how, List<Weights> anchor) {
    trainer =
        new OnlineTrainer(
            recipe.agents(), agents.weights(), anchor, how, agents.random().nextLong());
  }

  /** Has it fall back to this frozen policy before any rule. Call it before it is attached. */
  public void fallBackTo(String label, Recipe other, List<Weights> weights) {
    preferred = new TrainedFallback(label, other, weights, agents.random().nextLong());
  }

  /** The weights that a policy has come to, if it is a guard that adapts. Any thread may ask. */
  public static Optional<List<Weights>> adaptedWeightsOf(Policy policy) {
    return ForwardingPolicy.innermost(policy) instanceof Guard guard && guard.trainer != null
        ? Optional.of(guard.agents.weights())
        : Optional.empty();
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
    fallback = null;
    acting = learned;
    learned.attach(view);
    monitor = new ShadowMonitor(view, recipe, agents, preferred);
    if (trainer != null) {
      trainer.train(agents, view);
    }
  }

  @Override
  public void place(Request request, Placement placement) {
    ShadowMonitor current = requireNonNull(monitor);
    current.arrived(request);
    Takeover wanted = current.decider();
    if (wanted != fallback) {
      fallback = wanted;
      acting = wanted == null ? learned : wanted.attachedTo(requireNonNull(tiers));
    }
    acting.place(request, placement);
    if (fallback != null) {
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
    if (fallback != null) {
      acting.served(request, outcome);
    }
    learned.served(request, outcome);
    requireNonNull(monitor).served(request, outcome.latencyNanos());
  }

  @Override
  public void flushed(long latencyNanos) {
    if (fallback != null) {
      acting.flushed(latencyNanos);
    }
    learned.flushed(latencyNanos);
    requireNonNull(monitor).flushed(latencyNanos);
  }

  @Override
  public void discarded(long firstPage, int pages, long latencyNanos) {
    if (fallback != null) {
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
    if (fallback != null) {
      acting.moved(page, fromTier, toTier);
    }
    learned.moved(page, fromTier, toTier);
    requireNonNull(monitor).moved();
  }

  /**
   * Discards the learned policy's placement while a fallback decides. Its tag is passed on, since
   * it needs that in {@code served} and no fallback sets one.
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
