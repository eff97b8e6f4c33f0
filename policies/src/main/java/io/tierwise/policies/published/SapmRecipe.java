package io.tierwise.policies.published;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.List;

/** SAPM's settings. Its one agent takes the keys of Harmonia's placement agent. */
public final class SapmRecipe implements Recipe {
  private static final AgentSettings.Defaults AGENT =
      new AgentSettings.Defaults("placement", List.of(10), 0.1, 1e-2, 128, 16, -0.1);

  private final BinnedState encoding;
  private final AgentSettings agent;
  private final MigrationRules rules;
  private final int requestsPerRound;

  private SapmRecipe(Fields settings, int tiers) {
    encoding = BinnedState.read(settings, tiers, true);
    agent = AgentSettings.read(settings, AGENT, encoding.features().size(), tiers);
    rules = MigrationRules.read(settings, false);
    requestsPerRound = AgentSettings.requestsPerRound(settings);
  }

  public static Recipe read(Fields settings, int tiers) {
    return new SapmRecipe(settings, tiers);
  }

  @Override
  public Policy create(Agents agents) {
    BinnedAgent both = new BinnedAgent(agents, 0, encoding, agent);
    return new Sapm(agents, new PlacementAgent(both), new MigrationAgent(both, rules));
  }

  @Override
  public List<AgentSpec> agents() {
    return List.of(agent.spec());
  }

  @Override
  public List<String> features(int index) {
    return encoding.features();
  }

  @Override
  public int requestsPerRound() {
    return requestsPerRound;
  }
}
