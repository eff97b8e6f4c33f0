package io.tierwise.policies.foresight;
import io.tierwise.policies.Agents;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Request;

/**
 * Turns the {@code keep} agent's chances into a page's worth: the time that it is expected to save,
 * over the time that it is expected to wait for that.
 */
final class Appraiser {
  private final Agents agents;
  private final KeepInputs inputs;
  private final Costs costs;
  private final float[] fate = new float[Fate.SUPPORT.atoms()];
  private final float eps = K.f("eps", 0.05), wear, wK = K.f("wK", 0.5);

  Appraiser(Agents agents, KeepInputs inputs, Costs costs) {
    this.agents = agents;
    this.inputs = inputs;
    this.costs = costs;
    wear = K.f("wear", 1) * costs.fastWrite;
  }

  /** Of a page that is on a faster tier. */
  float worth(Page page) {
    agents.masses(Foresight.KEEP, inputs.of(page).state, fate);
    return gain(!page.isClean(), page.lastRequestPages()) / (fate[Fate.NOTHING] + eps);
  }

  /** Of a page of a request, if it is written to a faster tier for the purpose. */
  float worthAdmitting(Page page, Request request) {
    agents.masses(
        Foresight.KEEP, inputs.after(page, request.isWrite(), request.pages()).state, fate);
    return (gain(request.isWrite(), request.pages()) - wear) / (fate[Fate.NOTHING] + eps);
  }

  /** Overwriting gains nothing, unless it spares the page a write-back. */
  private float gain(boolean dirty, int requestPages) {
    return costs.readGain(fate)
        + (dirty ? wK * fate[Fate.WRITE] * costs.writeBack(Math.max(1, requestPages)) : 0);
  }
}
