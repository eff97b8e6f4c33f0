package io.tierwise.policies.published;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.List;

/** Sibyl's settings, which default to its Table 2 and section 6.2. */
public final class SibylRecipe implements Recipe {
  private static final AgentSettings.Defaults PLACEMENT =
      new AgentSettings.Defaults("placement", List.of(20, 30), 0.9, 1e-4, 128, 8, 0);

  private final BinnedState encoding;
  private final AgentSettings placement;
  private final double evictionPenalty;
  private final int requestsPerRound;

  private SibylRecipe(Fields settings, int tiers) {
    encoding = BinnedState.read(settings, tiers, false);
    placement = AgentSettings.read(settings, PLACEMENT, encoding.features().size(), tiers);
    evictionPenalty = settings.number("evictionPenalty", 0.001, 0, 1000);
    requestsPerRound = AgentSettings.requestsPerRound(settings);
  }

  public static Recipe read(Fields settings, int tiers) {
    return new SibylRecipe(settings, tiers);
  }

  @Override
  public Policy create(Agents agents) {
    return new Sibyl(
        agents,
        new PlacementAgent(new BinnedAgent(agents, 0, encoding, placement)),
        evictionPenalty);
  }

  @Override
  public List<AgentSpec> agents() {
    return List.of(placement.spec());
  }

  @Override
  public List<String> features(int agent) {
    return encoding.features();
  }

  @Override
  public int requestsPerRound() {
    return requestsPerRound;
  }
}
