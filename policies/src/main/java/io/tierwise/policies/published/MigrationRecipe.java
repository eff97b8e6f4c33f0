package io.tierwise.policies.published;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.List;

/** Harmonia's migration agent alone, to go with another policy's placement. */
public final class MigrationRecipe implements Recipe {
  private final BinnedState encoding;
  private final AgentSettings migration;
  private final MigrationRules rules;
  private final int requestsPerRound;

  private MigrationRecipe(Fields settings, int tiers) {
    encoding = BinnedState.read(settings, tiers, true);
    migration =
        AgentSettings.read(settings, HarmoniaRecipe.MIGRATION, encoding.features().size(), tiers);
    rules = MigrationRules.read(settings);
    requestsPerRound = AgentSettings.requestsPerRound(settings);
  }

  public static Recipe read(Fields settings, int tiers) {
    return new MigrationRecipe(settings, tiers);
  }

  @Override
  public Policy create(Agents agents) {
    MigrationAgent migrator =
        new MigrationAgent(new BinnedAgent(agents, 0, encoding, migration), rules);
    return new Policy() {
      @Override
      public void attach(Tiers tiers) {
        migrator.attach(tiers);
      }

      @Override
      public void place(Request request, Placement placement) {
        migrator.place(request, placement);
      }

      @Override
      public void served(Request request, Outcome outcome) {
        migrator.served(request, outcome);
        agents.requestServed();
      }

      @Override
      public void migrate(Moves moves) {
        migrator.migrate(moves);
      }
    };
  }

  @Override
  public List<AgentSpec> agents() {
    return List.of(migration.spec());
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
