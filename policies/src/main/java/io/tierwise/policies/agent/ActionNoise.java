package io.tierwise.policies.agent;

/** Explores for an agent whose action is continuous. */
public interface ActionNoise {
  /** Changes the action in place. Both arrays are reused after the call. */
  void perturb(float[] state, float[] action);
}
