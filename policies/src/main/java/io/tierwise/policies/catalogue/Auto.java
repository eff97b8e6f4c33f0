package io.tierwise.policies.catalogue;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.guard.Guard;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.List;
import java.util.Optional;

/** The policy {@code auto}, and guarded policies like it that are made from other weights. */
public final class Auto {
  /** The setting that puts a policy file, or {@code pretrained}, under a {@link Guard}. */
  public static final String GUARD = "guard";

  public static final String NAME = "auto";

  /**
   * @param start the weights that it begins with: the trained ones, or what a host has made of them
   */
  private record Guarded(Recipe recipe, List<Weights> trained, List<Weights> start)
      implements Recipe {
    @Override
    public Policy create(Agents seeded) {
      var guard = new Guard(recipe, new Agents(recipe, start, seeded.random().nextLong()));
      if (recipe instanceof ForesightRecipe foresight) {
        foresight.adaptation().ifPresent(how -> guard.adapt(how, trained));
      }
      if (!isAuto()) {
        TrainedPolicy shipped = ForesightRecipe.shipped();
        guard.fallBackTo(NAME, shipped.recipe(), shipped.weights());
      }
      return guard;
    }

    boolean isAuto() {
      TrainedPolicy shipped = ForesightRecipe.shipped();
      return trained.equals(shipped.weights())
          && ((ForesightRecipe) shipped.recipe()).decidesLike((ForesightRecipe) recipe);
    }
  }

  private Auto() {}

  /** The shipped weights of {@code foresight}, adapting on the host under a {@link Guard}. */
  public static Recipe recipe(Fields settings, int tiers) {
    TrainedPolicy shipped = ForesightRecipe.shipped();
    return new Guarded(shipped.recipe(), shipped.weights(), shipped.weights());
  }

  /**
   * Puts a policy that needs no learner under a {@link Guard} that falls back to {@code auto}
   * before any rule, unless it is guarded already. Weights of {@code foresight} also adapt, as
   * those of {@code auto} do; others stay frozen.
   */
  public static PolicyChoice guarded(PolicyChoice policy) {
    return isGuarded(policy)
        ? policy
        : new PolicyChoice(
            policy.label(),
            new Guarded(policy.recipe(), policy.trained(), policy.trained()),
            List.of());
  }

  /** A guarded policy's trained weights with their settings, if they adapt on a host. */
  public static Optional<TrainedPolicy> adaptable(PolicyChoice policy, int tiers) {
    return policy.recipe() instanceof Guarded guarded
            && guarded.recipe() instanceof ForesightRecipe foresight
            && foresight.adaptation().isPresent()
        ? Optional.of(foresight.with(guarded.trained(), tiers, Json.MAPPER.createObjectNode()))
        : Optional.empty();
  }

  /** An {@link #adaptable} policy that goes on from what a host had made of its weights. */
  public static PolicyChoice resumed(PolicyChoice policy, List<Weights> adapted) {
    var guarded = (Guarded) policy.recipe();
    return new PolicyChoice(
        policy.label(), new Guarded(guarded.recipe(), guarded.trained(), adapted), List.of());
  }

  /** The policy without its guard, frozen at the weights that it would begin with. */
  public static PolicyChoice unguarded(PolicyChoice policy) {
    return policy.recipe() instanceof Guarded guarded
        ? new PolicyChoice(policy.label(), guarded.recipe(), guarded.start())
        : policy;
  }

  /** Whether it is {@code auto}, under whatever label. */
  public static boolean isAuto(PolicyChoice policy) {
    return policy.recipe() instanceof Guarded guarded && guarded.isAuto();
  }

  public static boolean isGuarded(PolicyChoice policy) {
    return policy.recipe() instanceof Guarded;
  }

  /** Guards it if the settings ask for it. */
  public static PolicyChoice guardedIfSet(PolicyChoice policy, Fields settings) {
    return settings.flag(GUARD, false) ? guarded(policy) : policy;
  }
}
