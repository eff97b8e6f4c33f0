package io.tierwise.policies.rules;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.mover.IdleMover;
import io.tierwise.policies.mover.LruOrder;
import io.tierwise.policies.mover.MoverRules;
import io.tierwise.policies.mover.ReadAhead;
import io.tierwise.policies.mover.StreamGuard;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import org.jspecify.annotations.Nullable;

/**
 * Puts every page that is used on the fastest tier with room, and makes room by LRU in idle time.
 */
public final class IdleLru implements Policy {
  private final MoverRules rules;
  private @Nullable IdleMover mover;

  private IdleLru(MoverRules rules) {
    this.rules = rules;
  }

  public static Recipe recipe(Fields settings, int tiers) {
    MoverRules rules = MoverRules.read(settings, 0.1);
    return agents -> new StreamGuard(new IdleLru(rules));
  }

  /** The same rule with {@link ReadAhead}. */
  public static Recipe readingAhead(Fields settings, int tiers) {
    return ReadAhead.recipe(settings, IdleLru::new);
  }

  @Override
  public void attach(Tiers tiers) {
    mover = new IdleMover(tiers, rules, new LruOrder(tiers));
  }

  @Override
  public void place(Request request, Placement placement) {
    requireNonNull(mover).requested(request);
    placement.all(0);
  }

  @Override
  public void migrate(Moves moves) {
    requireNonNull(mover).makeRoom(moves);
  }
}
