package io.tierwise.policies.published;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.List;

/** Sibyl's settings, which default to its Table 2 and section 6.2. */
public final class SibylRecipe extends BinnedRecipe {
  private static final AgentSettings.Defaults PLACEMENT =
      new AgentSettings.Defaults("placement", List.of(20, 30), 0.9, 1e-4, 128, 8, 0);

  private final double evictionPenalty;

  private SibylRecipe(
      BinnedState encoding,
      List<AgentSettings> agents,
      double evictionPenalty,
      int requestsPerRound) {
    super(encoding, agents, requestsPerRound);
    this.evictionPenalty = evictionPenalty;
  }

  public static Recipe read(Fields settings, int tiers) {
    BinnedState encoding = BinnedState.read(settings, tiers, false);
    return new SibylRecipe(
        encoding,
        List.of(AgentSettings.read(settings, PLACEMENT, encoding, tiers)),
        settings.number("evictionPenalty", 0.001, 0, 1000),
        AgentSettings.requestsPerRound(settings));
  }

  @Override
  public Policy create(Agents agents) {
    return new Sibyl(agents, new PlacementAgent(agent(agents, 0)), evictionPenalty);
  }
}
