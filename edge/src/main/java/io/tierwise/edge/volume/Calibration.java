package io.tierwise.edge.volume;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.SpeedProbe;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.media.TierSet;
import io.tierwise.storage.device.DeviceSpec;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Measures the tiers of a volume while no request or background work is under way. */
final class Calibration {
  private Calibration() {}

  /** Stores the speeds in the volume's description, and returns that. */
  static VolumeConfig apply(IoStack stack, SpeedProbe probe) throws IOException {
    TierSet tierSet = stack.state.tierSet();
    // The probe's own flushes would hide a failure of any write that is still unflushed.
    stack.committer.commit();
    List<VolumeConfig.Tier> tiers = new ArrayList<>();
    tierSet.changeHome(
        () -> {
          for (VolumeConfig.Tier tier : tierSet.config().tiers()) {
            Device device = stack.devices.get(tiers.size()).raw();
            DeviceSpec speed = probe.measure(device, tier.bytes(), tier.device().name());
            tiers.add(new VolumeConfig.Tier(tier.path(), tier.bytes(), speed, tier.id()));
          }
        });
    VolumeConfig next = tierSet.config().with(tiers, tierSet.config().homeMark());
    tierSet.prepare(next, tierSet.fasterTiers());
    tierSet.changeOrHalt(next, tierSet.fasterTiers());
    return next;
  }
}
