package io.tierwise.benchmarks.speed;

import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.task.Task;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.TraceReader;

/**
 * Placement as a task: a step serves one request, with Harmonia's reward. Its seven inputs are
 * repeated to fill a state.
 */
final class PlacementEpisodes implements Task, Policy {
  private final TraceReader reader;
  private final Simulator simulator;
  private final int features;
  private int tier;
  private boolean more = true;

  PlacementEpisodes(Workload workload, int features) {
    this.features = features;
    reader = workload.trace().open();
    simulator =
        (Simulator) new Scenario(Replays.SYSTEM, true, Timing.CLOSED).start(workload, this, false);
  }

  @Override
  public int features() {
    return features;
  }

  @Override
  public int actions() {
    return 2;
  }

  @Override
  public void reset(float[] state) {
    advance(state);
  }

  @Override
  public float step(int action, float[] nextState) {
    tier = action;
    double reward =
        simulator.engine().tiers().readNanos(0, 1)
            / Math.max(
                1,
                simulator.serve(
                    reader.timeNanos(),
                    reader.isWrite(),
                    reader.firstPage(Hss.DEFAULT_PAGE_BYTES),
                    reader.pages(Hss.DEFAULT_PAGE_BYTES)));
    advance(nextState);
    return (float) reward;
  }

  @Override
  public Phase phase() {
    return more ? Phase.RUNNING : Phase.TRUNCATED;
  }

  @Override
  public void place(Request request, Placement placement) {
    placement.all(tier);
    placement.evictToFit();
  }

  private void advance(float[] state) {
    more = reader.next();
    Tiers tiers = simulator.engine().tiers();
    Page page = tiers.page(reader.firstPage(tiers.pageBytes()));
    state[0] = reader.isWrite() ? 1 : -1;
    state[1] = scaled(reader.pages(tiers.pageBytes()));
    state[2] = scaled(page.age());
    state[3] = scaled((long) page.reads() + page.writes());
    state[4] = page.tier() == 0 ? -1 : 1;
    state[5] = 2f * tiers.free(0) / tiers.capacity(0) - 1;
    state[6] = scaled(page.sinceMove());
    for (int at = 7; at < features; at++) {
      state[at] = state[at - 7];
    }
  }

  private static float scaled(long count) {
    return Math.min(1, (Long.SIZE - Long.numberOfLeadingZeros(count)) / 16f - 1);
  }
}
