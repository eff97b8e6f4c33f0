package io.tierwise.policies.reuse;

import io.tierwise.policies.agent.AgentOverrides;
import io.tierwise.policies.agent.InitialWeights;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.agent.TunerSpec;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.Fields;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** The recipe of a policy that learns from sampled pages, and that ships with trained weights. */
public abstract class PretrainedRecipe implements Recipe {
  private final int requestsPerRound;
  private final List<AgentSpec> agents;
  private final Supplier<TrainedPolicy> shipped;
  private final Optional<TunerSpec> tuner;
  private final InitialWeights start;

  protected PretrainedRecipe(
      Fields settings,
      Function<Fields, List<AgentSpec>> readAgents,
      Optional<TunerSpec> tuner,
      Supplier<TrainedPolicy> shipped) {
    this.shipped = shipped;
    this.tuner = tuner;
    requestsPerRound = AgentOverrides.requestsPerRound(settings, 500);
    agents = readAgents.apply(settings);
    start =
        InitialWeights.read(
            settings,
            Stream.concat(
                    agents.stream().map(AgentSpec::shape), tuner.map(TunerSpec::shape).stream())
                .toList(),
            () -> shipped.get().weights());
  }

  /** The weights to train from nothing with, given random ones. */
  protected Weights untrained(Weights random) {
    return random;
  }

  @Override
  public final List<AgentSpec> agents() {
    return agents;
  }

  @Override
  public final Optional<TunerSpec> tuner() {
    return tuner;
  }

  @Override
  public final int requestsPerRound() {
    return requestsPerRound;
  }

  /** A sample's outcome is the page's next use, which does not depend on where the page was. */
  @Override
  public final boolean learnsByWatching() {
    return true;
  }

  @Override
  public final List<Weights> initialWeights(long seed) {
    return start == InitialWeights.PRETRAINED
        ? shipped.get().weights().subList(0, networks().size())
        : Recipe.super.initialWeights(seed).stream().map(this::untrained).toList();
  }
}
