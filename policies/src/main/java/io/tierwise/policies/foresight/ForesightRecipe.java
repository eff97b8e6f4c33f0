package io.tierwise.policies.foresight;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.policies.agent.AgentOverrides;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.agent.TunerSpec;
import io.tierwise.policies.core.LazyPolicy;
import io.tierwise.policies.guard.Adaptation;
import io.tierwise.policies.mover.StreamGuard;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.reuse.PretrainedRecipe;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The settings of {@code foresight}, and the weights that ship with it. */
public final class ForesightRecipe extends PretrainedRecipe {
  public static final String NAME = "foresight";

  private static final double LEARNING_RATE = 0.002;

  private static @Nullable TrainedPolicy fleet;

  private final Parameters parameters;
  private final Adaptation adaptation;
  private final Map<String, String> settings;

  private ForesightRecipe(Fields settings) {
    super(
        settings,
        ForesightRecipe::readAgents,
        TunerSpec.read(settings, HostFeatures.NAMES.size(), Parameters.ALL.size()),
        ForesightRecipe::shipped);
    parameters = Parameters.read(settings);
    adaptation = Adaptation.read(settings);
    this.settings = settings.effective();
  }

  public static Recipe read(Fields settings, int tiers) {
    return new ForesightRecipe(settings);
  }

  /** The weights that {@code auto} starts from. They fit any number of tiers. */
  public static synchronized TrainedPolicy shipped() {
    if (fleet == null) {
      fleet = TrainedPolicy.shipped(ForesightRecipe.class, "fleet.policy", ForesightRecipe::read);
    }
    return fleet;
  }

  /**
   * How it goes on learning on a host; empty if it has a network of several hidden layers, which
   * stays frozen.
   */
  public Optional<Adaptation> adaptation() {
    return agents().stream().allMatch(agent -> agent.shape().hidden().size() == 1)
        ? Optional.of(adaptation)
        : Optional.empty();
  }

  /** Whether it decides as the other does, given the same weights. */
  public boolean decidesLike(ForesightRecipe other) {
    return parameters.isConfiguredLike(other.parameters);
  }

  /** What a policy file holds of these weights. */
  public TrainedPolicy with(List<Weights> weights, int tiers, JsonNode provenance) {
    return new TrainedPolicy(NAME, tiers, settings, this, weights, provenance);
  }

  @Override
  public Policy create(Agents acting) {
    return StreamGuard.lenient(
        new LazyPolicy(
            tiers -> new Foresight(acting, tiers, parameters.fresh(), tuner().isPresent())));
  }

  @Override
  public List<String> features(int agent) {
    return List.of(KeepFeatures.NAMES, FetchFeatures.NAMES, HostFeatures.NAMES).get(agent);
  }

  private static List<AgentSpec> readAgents(Fields settings) {
    return List.of(
        agent(settings, "keep", KeepFeatures.NAMES), agent(settings, "fetch", FetchFeatures.NAMES));
  }

  private static AgentSpec agent(Fields settings, String name, List<String> inputs) {
    NetworkShape shape = new NetworkShape(inputs.size(), List.of(32), 1, NextUse.SUPPORT);

    AgentSpec agent =
        AgentOverrides.read(
            settings, new AgentSpec(name, shape, 1, LEARNING_RATE, 128, 8, 200_000, 8));
    if (!agent.shape().support().equals(NextUse.SUPPORT) || agent.discount() != 1) {
      throw new IllegalArgumentException(
          name + ": its atoms are kinds of use, so their number, range and discount are fixed");
    }
    return agent;
  }

  @Override
  public boolean predicts() {
    return true;
  }
}
