package io.tierwise.storage.sim;

import io.tierwise.storage.device.DeviceModel;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.engine.DeviceCalls;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.engine.TierLayout;
import java.util.Arrays;
import java.util.List;

/** Makes device calls on device models. Each method returns when its last call would end. */
final class ModelledDevices {
  private final DeviceModel[] models;
  private final List<DeviceSpec> specs;
  private final int blockBytes;

  ModelledDevices(TierLayout layout) {
    models = layout.devices().stream().map(DeviceModel::new).toArray(DeviceModel[]::new);
    specs = layout.devices();
    blockBytes = layout.parts().blockBytes();
  }

  DeviceModel get(int tier) {
    return models[tier];
  }

  /** The one read of a {@link Plan#isPlain plain} plan, which needs no route. */
  long readPlain(Plan plan, long nowNanos) {
    long address = plan.slot(0, false) * blockBytes;
    return models[plan.tier(0, false)].submit(nowNanos, false, address, blockBytes);
  }

  /**
   * Issues calls at once.
   *
   * @param background whether no client waits for them. They then hold each of their devices until
   *     all have ended, unless it {@link DeviceSpec#overlapsMoves}
   */
  long submit(DeviceCalls calls, boolean write, long nowNanos, boolean background) {
    return submit(calls, 0, calls.size(), write, nowNanos, background);
  }

  /** The same for the calls from {@code first} to just before {@code end}. */
  long submit(
      DeviceCalls calls, int first, int end, boolean write, long nowNanos, boolean background) {
    long endNanos = nowNanos;
    for (int call = first; call < end; call++) {
      long bytes = (long) calls.blocks(call) * blockBytes;
      long address = calls.address(call) * blockBytes;
      endNanos =
          Math.max(endNanos, models[calls.tier(call)].submit(nowNanos, write, address, bytes));
    }
    for (int call = first; background && call < end; call++) {
      if (!specs.get(calls.tier(call)).overlapsMoves()) {
        models[calls.tier(call)].holdUntil(endNanos);
      }
    }
    return endNanos;
  }

  List<Long> takeBytesRead() {
    return Arrays.stream(models).map(DeviceModel::takeBytesRead).toList();
  }
}
