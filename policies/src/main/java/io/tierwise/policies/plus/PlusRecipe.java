package io.tierwise.policies.plus;

import io.tierwise.policies.agent.AgentOverrides;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.core.LazyPolicy;
import io.tierwise.policies.mover.StreamGuard;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Support;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.reuse.PretrainedRecipe;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/** The settings of {@code harmonia-plus}, and the weights that ship with it. */
public final class PlusRecipe extends PretrainedRecipe {
  private static final NetworkShape SHAPE =
      new NetworkShape(PageFeatures.NAMES.size(), List.of(24), 1, new Support(11, 0, 1));
  private static final String SHIPPED = "pretrained.policy";

  private final PlusRules rules;

  private PlusRecipe(PlusRules rules, Fields settings) {
    super(settings, PlusRecipe::readAgents, Optional.empty(), PlusRecipe::shipped);
    this.rules = rules;
  }

  public static Recipe read(Fields settings, int tiers) {
    return new PlusRecipe(PlusRules.read(settings), settings);
  }

  /** The shipped policy, frozen. No input or output depends on the number of tiers. */
  public static Recipe pretrained(Fields settings, int tiers) {
    return acting -> {
      TrainedPolicy shipped = shipped();
      Recipe recipe = shipped.recipe();
      return recipe.create(new Agents(recipe, shipped.weights(), acting.random().nextLong()));
    };
  }

  @Override
  public Policy create(Agents acting) {
    return new StreamGuard(
        new LazyPolicy(
            tiers ->
                new HarmoniaPlus(
                    acting,
                    tiers,
                    rules.forPagesOf(tiers.pageBytes()),
                    agents().get(HarmoniaPlus.MIGRATION).discount())));
  }

  @Override
  public List<String> features(int agent) {
    return PageFeatures.NAMES;
  }

  private static List<AgentSpec> readAgents(Fields settings) {
    return List.of(agent(settings, "placement", 0), agent(settings, "migration", 0.88));
  }

  private static AgentSpec agent(Fields settings, String name, double discount) {
    return AgentOverrides.read(
        settings, new AgentSpec(name, SHAPE, discount, 0.005, 128, 8, 30_000, 8));
  }

  /**
   * Gives every page the same small value: the output weights are zero, and the biases put 95% of
   * the probability on the lowest atom.
   */
  @Override
  protected Weights untrained(Weights random) {
    NetworkShape shape = random.shape();
    float[] parameters = random.toArray();
    int atoms = shape.outputs();
    Arrays.fill(
        parameters,
        parameters.length - (shape.fanIn(shape.layers() - 1) + 1) * atoms,
        parameters.length,
        0);
    parameters[parameters.length - atoms] = (float) Math.log(atoms * 20.0);
    return new Weights(shape, parameters);
  }

  /** The policy behind the name {@code pretrained}. */
  public static TrainedPolicy shipped() {
    return TrainedPolicy.shipped(PlusRecipe.class, SHIPPED, PlusRecipe::read);
  }
}
