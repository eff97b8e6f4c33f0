package io.tierwise.edge.volume;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.FasterTier;
import io.tierwise.edge.format.TierLabel;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.media.TierSet;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import java.util.stream.Stream;

/**
 * Adds a faster tier to an open volume. It is the volume's once a manifest on another part names
 * it, and until then is free to be attached again.
 */
final class Attachment {
  private final RequestGate gate;
  private final StackController controller;
  private final TierSet tierSet;

  Attachment(RequestGate gate, StackController controller) {
    this.gate = gate;
    this.controller = controller;
    tierSet = gate.stack().state.tierSet();
  }

  void attach(NewVolume.Tier tier, int position, boolean force) throws IOException {
    VolumeConfig config = tierSet.config();
    int existing = config.indexOf(tierSet.storage, tier.path());
    if (existing >= 0 && existing < config.faster().size()) {
      return;
    } else if (config.tiers().size() == Hss.LIMIT_TIERS) {
      throw new BadInputException("a volume has at most " + Hss.LIMIT_TIERS + " tiers");
    } else if (position < 0 || position > config.faster().size()) {
      throw new BadInputException(
          "the position must be from 0, the fastest, to " + config.faster().size());
    }
    TierCandidate candidate = new TierCandidate(tierSet.storage, tier, TierCandidate.Use.FASTER);
    try {
      TierCandidate.checkPages(
          config.pageBytes(),
          candidate,
          candidate.bytes + config.faster().stream().mapToLong(VolumeConfig.Tier::bytes).sum());
      VolumeConfig larger =
          config.with(
              position,
              new VolumeConfig.Tier(candidate.path, candidate.bytes, config.home().device()));
      HeapEstimate.checkChange(tierSet.storage.name(""), config, larger);
      if (!force && candidate.holdsData(config.id())) {
        throw new BadInputException(candidate.name + ": holds data; pass --force to overwrite it");
      }
      candidate.clear(config.id(), config.pageBytes());
      join(candidate.measure("tier" + position), candidate.device, position);
    } finally {
      if (tierSet.config().indexOf(tierSet.storage, tier.path()) < 0) {
        tierSet.storage.release(candidate.device);
      }
    }
  }

  /** Formats a device that has been checked and measured, and makes it one of the tiers. */
  void join(VolumeConfig.Tier tier, Device raw, int position) throws IOException {
    VolumeConfig next = tierSet.config().with(position, tier).safeFor(Stream.of(raw));
    LongSupplier clock = gate.stack().state.clock();
    TierDevice device = next.device(position, raw, tierSet.storage.name(tier.path()), clock);
    FasterTier faster =
        FasterTier.format(tierSet.storage, tier, device, new long[next.geometry(position).slots()]);
    faster.begin(tierSet.storage);
    faster.map.writeWhole(false);
    TierLabel.of(tierSet.config(), tier).write(device);
    List<FasterTier> fasterTiers = new ArrayList<>(tierSet.fasterTiers());
    fasterTiers.add(position, faster);
    controller.changeTiers(
        old -> {
          old.committer.commit();
          tierSet.prepare(next, fasterTiers);
          tierSet.changeOrHalt(next, fasterTiers);
          return true;
        },
        number -> number < position ? number : number + 1);
    gate.run(stack -> stack.committer.settleMask());
  }
}
