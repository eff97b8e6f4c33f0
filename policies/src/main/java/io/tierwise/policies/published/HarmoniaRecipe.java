package io.tierwise.policies.published;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.List;

/** Harmonia's settings, which default to its Table 2 and sections 4.2 to 4.6. */
public final class HarmoniaRecipe implements Recipe {
  private static final AgentSettings.Defaults PLACEMENT =
      new AgentSettings.Defaults("placement", List.of(10), 0.9, 1e-3, 128, 16, 0);
  static final AgentSettings.Defaults MIGRATION =
      new AgentSettings.Defaults("migration", List.of(10), 0.1, 1e-2, 256, 16, -0.1);

  private final BinnedState encoding;
  private final AgentSettings placement;
  private final AgentSettings migration;
  private final MigrationRules rules;
  private final int requestsPerRound;

  private HarmoniaRecipe(Fields settings, int tiers) {
    encoding = BinnedState.read(settings, tiers, true);
    placement = AgentSettings.read(settings, PLACEMENT, encoding.features().size(), tiers);
    migration = AgentSettings.read(settings, MIGRATION, encoding.features().size(), tiers);
    rules = MigrationRules.read(settings);
    requestsPerRound = AgentSettings.requestsPerRound(settings);
  }

  public static Recipe read(Fields settings, int tiers) {
    return new HarmoniaRecipe(settings, tiers);
  }

  @Override
  public Policy create(Agents agents) {
    return new Harmonia(
        agents,
        new PlacementAgent(new BinnedAgent(agents, 0, encoding, placement)),
        new MigrationAgent(new BinnedAgent(agents, 1, encoding, migration), rules));
  }

  @Override
  public List<AgentSpec> agents() {
    return List.of(placement.spec(), migration.spec());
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
