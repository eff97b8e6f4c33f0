package io.tierwise.policies.guard;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.ForwardingPolicy;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import it.unimi.dsi.fastutil.longs.Long2LongOpenHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A frozen policy that a guard falls back to before any rule. */
record TrainedFallback(String label, Recipe recipe, List<Weights> weights, long seed)
    implements Fallback {
  /** Far more requests than are ever under way. Beyond it, the tags are of ones that failed. */
  private static final int LIMIT_TAGS = 1 << 14;

  @Override
  public Policy create() {
    return new OwnTags(recipe.create(new Agents(recipe, weights, seed)));
  }

  /** It takes over without the history that its simulation has, so drawing level is not enough. */
  @Override
  public double handicapOn(Tiers tiers) {
    return 1.005;
  }

  /**
   * Keeps a policy's tags by each request's first page, because a request has room for only one,
   * and the guarded policy needs that.
   */
  private static final class OwnTags extends ForwardingPolicy implements Placement, Outcome {
    private final Policy inner;
    private final Long2LongOpenHashMap tags = new Long2LongOpenHashMap();
    private @Nullable Placement placement;
    private @Nullable Outcome outcome;
    private long firstPage;

    OwnTags(Policy inner) {
      this.inner = inner;
    }

    @Override
    protected Policy inner() {
      return inner;
    }

    @Override
    public void place(Request request, Placement target) {
      placement = target;
      firstPage = request.firstPage();
      inner.place(request, this);
    }

    @Override
    public void served(Request request, Outcome given) {
      outcome = given;
      firstPage = request.firstPage();
      inner.served(request, this);
      tags.remove(firstPage);
    }

    @Override
    public void all(int tier) {
      requireNonNull(placement).all(tier);
    }

    @Override
    public void page(int index, int tier) {
      requireNonNull(placement).page(index, tier);
    }

    @Override
    public void evictToFit() {
      requireNonNull(placement).evictToFit();
    }

    @Override
    public void dropToFit() {
      requireNonNull(placement).dropToFit();
    }

    @Override
    public void tag(long tag) {
      if (tags.size() == LIMIT_TAGS) {
        tags.clear();
      }
      tags.put(firstPage, tag);
    }

    @Override
    public long tag() {
      return tags.get(firstPage);
    }

    @Override
    public long latencyNanos() {
      return requireNonNull(outcome).latencyNanos();
    }

    @Override
    public int evictions() {
      return requireNonNull(outcome).evictions();
    }

    @Override
    public long evictionNanos() {
      return requireNonNull(outcome).evictionNanos();
    }
  }
}
