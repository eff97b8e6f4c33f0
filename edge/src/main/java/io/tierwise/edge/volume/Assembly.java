package io.tierwise.edge.volume;

import io.tierwise.storage.engine.Parts;
import it.unimi.dsi.fastutil.longs.LongArrayList;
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
      Hands hands,
      LongSupplier clock) {
    static Lasting of(Media media, LongSupplier clock, boolean threaded) {
      Halt halt = new Halt();
      return new Lasting(
          media,
          new Losses(media.manifests.lost()),
          new Faults(),
          halt,
          new PolicySeat(),
          new Scratch(),
          new Hands(halt, threaded),
          clock);
    }
  }

  final VolumeConfig config;
  final List<Member> members;
  final TierDevices devices;
  final SharedEngine engine;
  final Committer committer;
  final Requests requests;
  final Discards discards;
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
    engine = new SharedEngine(stored, devices, lasting);
    committer = new Committer(engine, media, devices, lasting.losses(), faults);
    moves = new BackgroundMoves(engine, devices, transfer(), new StalePages(stored), faults);
    background = new Background(engine, devices, moves, committer, lasting);
    requests = new Requests(engine, devices, committer, lasting, this::transfer, background::stir);
    discards = new Discards(engine, devices, requests, faults);
  }

  WriteBack writeBack() {
    return new WriteBack(
        engine, this::transfer, lasting.faults(), lasting.halt(), background::stir);
  }

  List<Extent> dirtyRanges() {
    LongArrayList found = new LongArrayList();
    for (int tier = 0; tier < members.size(); tier++) {
      engine.walk(
          tier,
          (page, on, slot, held, dirty) -> {
            if (dirty != 0) {
              found.add(page << Short.SIZE | dirty);
            }
          });
    }
    found.unstableSort(null);
    Parts parts = config.parts();
    ByteRanges ranges = new ByteRanges();
    found.forEach((long each) -> ranges.addParts(each >> Short.SIZE, (char) each, parts));
    return ranges.list();
  }

  int pagesOn(int tier) {
    return engine.with(locked -> locked.tiers().known(tier));
  }

  private Transfer transfer() {
    return new Transfer(devices, lasting.scratch(), lasting.hands(), lasting.faults());
  }
}
