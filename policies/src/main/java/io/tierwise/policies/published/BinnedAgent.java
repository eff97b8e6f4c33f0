package io.tierwise.policies.published;

import io.tierwise.policies.Agents;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;

/** One agent that decides on packed states. */
final class BinnedAgent {
  private final Agents agents;
  private final int index;
  private final BinnedState encoding;
  private final double exploration;
  private final float[] state;
  private final float[] next;

  BinnedAgent(Agents agents, int index, BinnedState encoding, AgentSettings settings) {
    this.agents = agents;
    this.index = index;
    this.encoding = encoding;
    exploration = settings.exploration();
    state = new float[settings.spec().shape().inputs()];
    next = new float[state.length];
  }

  long observe(Tiers tiers, Page page, boolean write, int requestPages) {
    return encoding.pack(tiers, page, write, requestPages);
  }

  /** The tier that the agent wants for a page in this state. */
  int choose(long packed) {
    return agents.choose(index, encoding.unpack(packed, state), exploration);
  }

  void record(long packed, int tier, double reward, long packedNext) {
    if (agents.isLearning()) {
      agents.record(
          index,
          encoding.unpack(packed, state),
          tier,
          (float) reward,
          encoding.unpack(packedNext, next));
    }
  }

  /**
   * The papers' 1/L, in units of the fastest device's one-page read, so that returns fit the
   * support on any hardware.
   */
  static double speed(Tiers tiers, double latencyNanos) {
    return tiers.readNanos(0, 1) / Math.max(1, latencyNanos);
  }
}
