package io.tierwise.edge.volume;

import java.util.List;
import java.util.function.LongSupplier;

/** Everything that serves a volume with one set of tiers. Changing the tiers makes a new one. */
final class Assembly {
  /** What outlasts a change of tiers. */
  record Lasting(
      Media media,
      Losses losses,
      Faults faults,
      Halt halt,
      PolicySeat policy,
      Scratch scratch,
      LongSupplier clock) {
    Lasting(Media media, LongSupplier clock) {
      this(
          media,
          new Losses(media.manifests.lost()),
          new Faults(),
          new Halt(),
          new PolicySeat(),
          new Scratch(),
          clock);
    }
  }

  final VolumeConfig config;
  final List<Member> members;
  final TierDevices devices;
  final SharedEngine engine;
  final Committer committer;
  final Requests requests;
  final BackgroundMoves moves;
  final Background background;

  private final Lasting lasting;

  /** The maps must have every change so far. It starts no thread. */
  Assembly(Lasting lasting) {
    this.lasting = lasting;
    Media media = lasting.media();
    Faults faults = lasting.faults();
    Contents stored = media.contents();
    config = media.config();
    members = media.members();
    devices = new TierDevices(media);
    engine =
        new SharedEngine(
            stored, devices, lasting.losses(), lasting.halt(), lasting.policy(), lasting.clock());
    committer = new Committer(engine, media, devices, lasting.losses(), faults);
    requests =
        new Requests(engine, devices, committer, lasting.scratch(), lasting.losses(), faults);
    moves = new BackgroundMoves(engine, devices, transfer(), new StalePages(stored), faults);
    background = new Background(engine, devices, moves, committer, media, faults, lasting.halt());
  }

  WriteBack writeBack() {
    return new WriteBack(
        engine, this::transfer, lasting.faults(), lasting.halt(), background::stir);
  }

  int pagesOn(int tier) {
    return engine.with(locked -> locked.tiers().known(tier));
  }

  private Transfer transfer() {
    return new Transfer(devices, lasting.scratch(), lasting.faults());
  }
}
