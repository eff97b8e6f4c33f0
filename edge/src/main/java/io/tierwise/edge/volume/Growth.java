package io.tierwise.edge.volume;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.ExistingData;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.media.TierSet;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/** Makes an open volume larger. Requests pause only while the new size is recorded. */
final class Growth {
  private final RequestGate gate;
  private final StackController controller;
  private final TierSet tierSet;
  private final TierDevice home;

  Growth(RequestGate gate, StackController controller) {
    this.gate = gate;
    this.controller = controller;
    tierSet = gate.stack().state.tierSet();
    home = tierSet.home;
  }

  /** As {@link ManagedVolume#grow}. */
  void grow(long bytes, boolean adopt, boolean force) throws IOException {
    VolumeConfig config = tierSet.config();
    long before = config.sizeBytes();
    long present = home.raw().sizeBytes();
    long after = (bytes == 0 ? present : bytes) / Device.PAGE * Device.PAGE;
    if (after < before || after > TierCandidate.MOST_BYTES) {
      throw new BadInputException(
          "the size must be from the present " + Bytes.format(before) + " to 256 TiB");
    } else if (after == before) {
      return;
    } else if (after > present && !home.raw().isFile()) {
      throw new BadInputException(home.name() + ": has only " + Bytes.format(present));
    } else if (!adopt && !force && ExistingData.holdsData(home.raw(), before)) {
      throw new BadInputException(
          home.name()
              + ": holds data past the volume's end; pass --adopt to keep it, or --force to erase"
              + " it");
    }
    HeapEstimate.checkChange(tierSet.storage.name(""), config, config);
    tierSet.changeHome(
        () -> {
          if (after > present) {
            home.raw().resize(after);
          }
          home.erase(adopt ? after : before, after);
        });
    List<VolumeConfig.Tier> tiers = new ArrayList<>(config.faster());
    tiers.add(
        new VolumeConfig.Tier(
            config.home().path(), after, config.home().device(), config.home().id()));
    VolumeConfig next = config.with(tiers, config.homeMark());
    controller.changeTiers(
        old -> {
          old.committer.commit();
          tierSet.prepare(next, tierSet.fasterTiers());
          tierSet.changeHome(() -> home.mask().resize(after, home::flush));
          tierSet.changeOrHalt(next, tierSet.fasterTiers());
          return true;
        },
        tier -> tier);
    gate.run(stack -> stack.committer.settleMask());
  }
}
