package io.tierwise.storage.sim;

import io.tierwise.storage.device.DeviceModel;
import io.tierwise.storage.engine.Calls;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.engine.Route;

/** Carries out plans on device models, by working out when each I/O would end. */
final class ModelledDevices {
  private final DeviceModel[] models;
  private final Route route;
  private final int blockBytes;
  private final boolean freeMoves;

  ModelledDevices(Layout layout, boolean freeMoves) {
    this.freeMoves = freeMoves;
    models = layout.devices().stream().map(DeviceModel::new).toArray(DeviceModel[]::new);
    route = new Route(layout);
    blockBytes = layout.parts().blockBytes();
  }

  /** Reads the plan's moves or cleanings and then writes them. Returns when the last write ends. */
  long copyMoves(Plan plan, long nowNanos) {
    if (freeMoves || plan.size() == plan.requestPages()) {
      return nowNanos;
    }
    boolean background = plan.requestPages() == 0;
    route.moves(plan, plan.requestPages(), plan.size());
    return submit(
        route.writes(), true, submit(route.reads(), false, nowNanos, background), background);
  }

  /** Reads or writes the request's own pages. Returns when it can be answered. */
  long serve(Plan plan, long nowNanos) {
    route.request(plan);
    long readNanos = submit(route.reads(), false, nowNanos, false);
    return plan.isWrite() ? submit(route.writes(), true, readNanos, false) : readNanos;
  }

  /** Writes what the read that was just served has in hand to its new places, in the background. */
  long fill(Plan plan, long nowNanos) {
    return plan.isWrite() || freeMoves ? nowNanos : submit(route.writes(), true, nowNanos, true);
  }

  /** With {@code hold}, the devices take nothing else until the last call has ended. */
  private long submit(Calls calls, boolean write, long nowNanos, boolean hold) {
    long endNanos = nowNanos;
    for (int call = 0; call < calls.size(); call++) {
      long bytes = (long) calls.blocks(call) * blockBytes;
      DeviceModel device = models[calls.tier(call)];
      endNanos =
          Math.max(
              endNanos, device.submit(nowNanos, write, calls.address(call) * blockBytes, bytes));
    }
    for (int call = 0; hold && call < calls.size(); call++) {
      models[calls.tier(call)].holdUntil(endNanos);
    }
    return endNanos;
  }
}
