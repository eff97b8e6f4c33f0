package io.tierwise.policies.agent;

import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;

/** One kind of policy with its settings decided: makes any number of fresh instances. */
public interface Recipe {
  /** Reads a policy's settings for a system of this many tiers. */
  interface Factory {
    Recipe configure(Fields settings, int tiers);
  }

  /** Makes a policy that decides with these agents. A heuristic has none, and ignores them. */
  Policy create(Agents agents);

  /** Its C51 agents, in the order in which the policy numbers them. */
  default List<AgentSpec> agents() {
    return List.of();
  }

  /** The slow agent that sets its parameters, if it has one. It is numbered after the others. */
  default Optional<TunerSpec> tuner() {
    return Optional.empty();
  }

  /** The shape of every agent's network by the agent's name, in the order of their numbers. */
  default Map<String, NetworkShape> networks() {
    Map<String, NetworkShape> shapes = new LinkedHashMap<>();
    agents().forEach(agent -> shapes.put(agent.name(), agent.shape()));
    tuner().ifPresent(tuner -> shapes.put(TunerSpec.NAME, tuner.shape()));
    return shapes;
  }

  /** Names an agent's inputs and their encodings. A policy file must name the same ones. */
  default List<String> features(int agent) {
    return List.of();
  }

  /** How many requests pass between two training rounds, and so between copies of the weights. */
  default int requestsPerRound() {
    return 1000;
  }

  /** Whether it stands for a system whose fastest device holds everything. */
  default boolean isUntiered() {
    return false;
  }

  /** Whether it needs more than real devices can give, so that only the simulator runs it. */
  default boolean isIdeal() {
    return isUntiered();
  }

  /** Whether it fits a supervised model as it runs, which no policy file holds. */
  default boolean fits() {
    return false;
  }

  /** Whether its agents' experiences stay valid while another policy places the pages. */
  default boolean learnsByWatching() {
    return false;
  }

  /** Whether its agents' atoms are kinds of outcome, and not returns. */
  default boolean predicts() {
    return false;
  }

  default boolean learns() {
    return !agents().isEmpty();
  }

  /** The weights that every agent's training starts from. */
  default List<Weights> initialWeights(long seed) {
    SplittableRandom seeds = new SplittableRandom(seed);
    List<Weights> weights = new ArrayList<>();
    for (AgentSpec agent : agents()) {
      weights.add(Weights.random(agent.shape(), seeds.nextLong()));
    }
    tuner().ifPresent(tuner -> weights.add(tuner.neutralWeights(seeds.nextLong())));
    return List.copyOf(weights);
  }
}
