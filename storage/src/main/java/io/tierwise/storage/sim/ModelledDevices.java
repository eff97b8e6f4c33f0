package io.tierwise.storage.sim;

import io.tierwise.storage.device.DeviceModel;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.engine.Plan;

/** Carries out plans on device models, by working out when each I/O would end. */
final class ModelledDevices {
  private final DeviceModel[] models;
  private final int pageBytes;
  private final boolean freeMoves;

  ModelledDevices(Layout layout, boolean freeMoves) {
    this.freeMoves = freeMoves;
    models = layout.devices().stream().map(DeviceModel::new).toArray(DeviceModel[]::new);
    pageBytes = layout.pageBytes();
  }

  /** Reads the plan's moves and then writes them. Returns when the last write ends. */
  long copyMoves(Plan plan, long nowNanos) {
    boolean background = plan.requestPages() == 0;
    long readNanos = copies(plan, plan.requestPages(), plan.size(), false, nowNanos, background);
    return copies(plan, plan.requestPages(), plan.size(), true, readNanos, background);
  }

  /** Reads a cleaning's pages and then writes them home. Returns when the last write ends. */
  long clean(Plan plan, long nowNanos) {
    long readNanos = nowNanos;
    for (int step = 0, end; step < plan.size() && !freeMoves; step = end) {
      end = plan.runEnd(step, plan.size(), false, false);
      readNanos = Math.max(readNanos, submit(plan, step, end, false, nowNanos));
      models[plan.tier(step, false)].holdUntil(readNanos);
    }
    long endNanos = freeMoves ? nowNanos : mirror(plan, plan.size(), readNanos);
    models[models.length - 1].holdUntil(endNanos);
    return endNanos;
  }

  /** Reads or writes the request's own pages. Returns when it can be answered. */
  long serve(Plan plan, long nowNanos) {
    long endNanos = nowNanos;
    boolean write = plan.isWrite();
    for (int step = 0, end; step < plan.requestPages(); step = end) {
      end = plan.runEnd(step, plan.requestPages(), write, false);
      endNanos = Math.max(endNanos, submit(plan, step, end, write, nowNanos));
    }
    return plan.mirrors() ? mirror(plan, plan.requestPages(), endNanos) : endNanos;
  }

  /** Writes the pages that a read has in hand to their new tiers, in the background. */
  long fill(Plan plan, long nowNanos) {
    return plan.isWrite() ? nowNanos : copies(plan, 0, plan.requestPages(), true, nowNanos, true);
  }

  private long mirror(Plan plan, int limit, long nowNanos) {
    long endNanos = nowNanos;
    for (int step = 0, end; step < limit; step = end) {
      end = step + 1;
      if (plan.mirrors(step)) {
        end = plan.mirrorEnd(step, limit);
        long bytes = (long) (end - step) * pageBytes;
        DeviceModel home = models[models.length - 1];
        endNanos =
            Math.max(endNanos, home.submit(nowNanos, true, plan.page(step) * pageBytes, bytes));
      }
    }
    return endNanos;
  }

  private long copies(Plan plan, int first, int limit, boolean write, long nowNanos, boolean hold) {
    long endNanos = nowNanos;
    int tiersUsed = 0;
    for (int step = first, end; step < limit && !freeMoves; step = end) {
      end = step + 1;
      if (plan.copies(step)) {
        end = plan.runEnd(step, limit, write, true);
        endNanos = Math.max(endNanos, submit(plan, step, end, write, nowNanos));
        tiersUsed |= 1 << plan.tier(step, write);
      }
    }
    for (; hold && tiersUsed != 0; tiersUsed &= tiersUsed - 1) {
      models[Integer.numberOfTrailingZeros(tiersUsed)].holdUntil(endNanos);
    }
    return endNanos;
  }

  private long submit(Plan plan, int step, int end, boolean write, long nowNanos) {
    long address = plan.slot(step, write) * pageBytes;
    return models[plan.tier(step, write)].submit(
        nowNanos, write, address, (long) (end - step) * pageBytes);
  }
}
