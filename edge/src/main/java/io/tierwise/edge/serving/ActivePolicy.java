package io.tierwise.edge.serving;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.policies.guard.Guard;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.policies.guard.SizeCurve;
import io.tierwise.policies.guard.SizeEstimate;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The policy that advises a volume's engine. It is changed under the engine's lock. */
public final class ActivePolicy {
  private static final Logger LOG = LoggerFactory.getLogger(ActivePolicy.class);
  private static final String FALLBACK = "idle-lru";

  private FailSafePolicy policy = new FailSafePolicy(new Policy() {});
  private volatile Policy installed = policy;
  private volatile String name = "";
  private volatile long failures;

  Policy get() {
    return policy;
  }

  public String name() {
    return name;
  }

  /** Null unless the policy has a guard. Any thread may ask. */
  public @Nullable GuardEstimate estimate() {
    return Guard.estimateOf(installed).orElse(null);
  }

  /** Null unless the policy makes one, and has had traffic. Any thread may ask. */
  public @Nullable SizeEstimate sizeEstimate() {
    return installed instanceof SizeCurve curve ? curve.estimate().orElse(null) : null;
  }

  public long failures() {
    return failures;
  }

  public void use(Engine engine, String nextName, Policy next) {
    install(engine, nextName, next);
    replaceIfFailed(engine);
  }

  void replaceIfFailed(Engine engine) {
    Throwable failure = policy.failure();
    if (failure != null) {
      LOG.error("Policy {} failed, so {} takes over: {}", name, FALLBACK, failure.toString());
      failures = failures() + 1;
      fallBack(engine);
    }
  }

  void fallBack(Engine engine) {
    Recipe recipe =
        Policies.configure(FALLBACK, new Fields(FALLBACK), Math.max(2, engine.tiers().count()));
    install(engine, FALLBACK, recipe.create(new Agents(recipe, List.of(), 0)));
  }

  /** With one tier there is nothing to decide and policies do not support it, so none is run. */
  private void install(Engine engine, String nextName, Policy next) {
    policy = new FailSafePolicy(engine.tiers().count() > 1 ? next : new Policy() {});
    installed = engine.tiers().count() > 1 ? next : policy;
    name = nextName;
    engine.use(policy);
  }
}
