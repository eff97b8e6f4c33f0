package io.tierwise.cluster.live;

import io.tierwise.edge.volume.ScratchReplay;
import io.tierwise.edge.volume.Volume;
import io.tierwise.environments.workload.Testbed;
import io.tierwise.environments.workload.Workload;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.OfflinePolicy;
import io.tierwise.storage.sim.StorageHost;
import io.tierwise.storage.sim.Timing;

/** A scratch volume as a place to try and train policies. */
public final class VolumeTestbed implements Testbed {
  private final String name;
  private final Timing timing;
  private final int tiers;
  private final int pageBytes;
  private final ScratchReplay replay;

  /** Refuses a volume that was not created as scratch. The timing is concurrent or closed. */
  public VolumeTestbed(String name, Volume volume, Timing timing) {
    this.timing = timing;
    this.name = name;
    this.tiers = volume.config().tiers().size();
    this.pageBytes = volume.config().pageBytes();
    this.replay = new ScratchReplay(volume);
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public int tiers() {
    return tiers;
  }

  @Override
  public int pageBytes() {
    return pageBytes;
  }

  @Override
  public boolean isReal() {
    return true;
  }

  @Override
  public StorageHost start(Workload workload, Policy policy, boolean untiered) {
    if (untiered || policy instanceof OfflinePolicy) {
      throw new BadInputException(
          "fast-only and oracle are ideals that only the simulator can run");
    }
    return replay.start(workload.trace(), timing, "replay", policy);
  }
}
