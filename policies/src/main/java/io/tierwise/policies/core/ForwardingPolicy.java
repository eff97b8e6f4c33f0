package io.tierwise.policies.core;

import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;

/** A policy that passes every call to another. A subclass overrides the calls that it needs. */
public abstract class ForwardingPolicy implements Policy {
  protected abstract Policy inner();

  /** Unwraps a policy until it is no longer a forwarding one. */
  public static Policy innermost(Policy policy) {
    return policy instanceof ForwardingPolicy wrapper ? innermost(wrapper.inner()) : policy;
  }

  @Override
  public void attach(Tiers tiers) {
    inner().attach(tiers);
  }

  @Override
  public void place(Request request, Placement placement) {
    inner().place(request, placement);
  }

  @Override
  public long victim(int tier) {
    return inner().victim(tier);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    inner().served(request, outcome);
  }

  @Override
  public void flushed(long latencyNanos) {
    inner().flushed(latencyNanos);
  }

  @Override
  public void discarded(long firstPage, int pages, long latencyNanos) {
    inner().discarded(firstPage, pages, latencyNanos);
  }

  @Override
  public void migrate(Moves moves) {
    inner().migrate(moves);
  }

  @Override
  public void moved(long page, int fromTier, int toTier) {
    inner().moved(page, fromTier, toTier);
  }
}
