package io.tierwise.policies;

import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.function.Function;

/** Builds a policy once its tiers are known, so that its parts can keep them in final fields. */
public final class OnAttach implements Policy {
  private final Function<Tiers, Policy> build;
  private Policy policy = new Policy() {};

  public OnAttach(Function<Tiers, Policy> build) {
    this.build = build;
  }

  @Override
  public void attach(Tiers tiers) {
    policy = build.apply(tiers);
  }

  @Override
  public void place(Request request, Placement placement) {
    policy.place(request, placement);
  }

  @Override
  public long victim(int tier) {
    return policy.victim(tier);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    policy.served(request, outcome);
  }

  @Override
  public void migrate(Moves moves) {
    policy.migrate(moves);
  }

  @Override
  public void moved(long page, int fromTier, int toTier) {
    policy.moved(page, fromTier, toTier);
  }
}
