package io.tierwise.policies.foresight;

import io.tierwise.policies.Agents;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;

/**
 * Turns the {@code keep} agent's chances into a page's worth: the time that it is expected to save,
 * over the time that it is expected to wait for that.
 */
final class Appraiser {
  /** Even a page that is sure to be used holds its place for this share of the horizon. */
  private static final float LEAST_WAIT = 0.05f;

  /** An overwritten page still needs a write-back in the end, so this share of one is spared. */
  private static final float SPARED = 0.5f;

  private final Agents agents;
  private final KeepInputs inputs;
  private final Costs costs;
  private final float[] fate = new float[Fate.SUPPORT.atoms()];

  Appraiser(Agents agents, KeepInputs inputs, Costs costs) {
    this.agents = agents;
    this.inputs = inputs;
    this.costs = costs;
  }

  /** Of a page that is on a faster tier. */
  float worth(Page page) {
    agents.masses(Foresight.KEEP, inputs.of(page).state, fate);
    return gain(!page.isClean(), page.lastRequestPages()) / (fate[Fate.NOTHING] + LEAST_WAIT);
  }

  /** Of a page of a read, if it is written to a faster tier for the purpose. */
  float worthAdmitting(Page page, Request read) {
    agents.masses(Foresight.KEEP, inputs.after(page, false, read.pages()).state, fate);
    return (gain(false, read.pages()) - costs.fastWrite) / (fate[Fate.NOTHING] + LEAST_WAIT);
  }

  /** Overwriting gains nothing, unless it spares the page a write-back. */
  private float gain(boolean dirty, int requestPages) {
    return costs.readGain(fate)
        + (dirty ? SPARED * fate[Fate.WRITE] * costs.writeBack(Math.max(1, requestPages)) : 0);
  }
}
