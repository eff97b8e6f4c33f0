package io.tierwise.edge.volume;

import io.tierwise.edge.device.Extent;
import io.tierwise.edge.device.ImageMask;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.media.HomeTrust;
import io.tierwise.edge.media.Overrides;
import io.tierwise.edge.media.TierSet;
import io.tierwise.edge.serving.FailStop;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Random;
import java.util.Set;

/**
 * The volume's rule, that a read returns what was written or an error, checked against a {@link
 * Model} with a fault at every call of a story in turn, and with every part swapped for older
 * copies.
 */
final class FaultMatrix {
  private final Story story;
  private final long seed;
  private final int operations;
  private final Rig start;

  /** A story is two runs of the volume, each of this many operations. */
  FaultMatrix(Story story, int pageBytes, long seed, int operations) throws IOException {
    this.story = story;
    this.seed = seed;
    this.operations = operations;
    start = story.rig(pageBytes);
    // With attributes the slowest tier is a file; without, a bare device with no serial number.
    start.disk(Rig.HOME).hasAttributes = seed % 2 == 0;
  }

  /** Returns at how many calls the fault has struck. */
  int strikeEverywhere(Fault fault) {
    return strikeFrom(fault, 1, 1);
  }

  /** Strikes one call in every {@code stride}, and returns about how many calls there are. */
  int strikeFrom(Fault fault, int first, int stride) {
    for (int call = first; ; call += stride) {
      try {
        if (!strike(fault, call)) {
          return call - 1;
        }
      } catch (IOException | RuntimeException | AssertionError e) {
        throw new AssertionError(
            story
                + ", seed "
                + seed
                + ", pages of "
                + start.description().pageBytes()
                + ", "
                + fault
                + " at call "
                + call
                + ": "
                + e,
            e);
      }
    }
  }

  /** Returns how many swaps were refused. Each of the others must have given the right data. */
  int swapParts(boolean crash) throws IOException {
    Rig rig = start.copy();
    Model model = new Model(rig.machine, story.firstVersion(), rig.disk(Rig.HOME).content().length);
    Random random = new Random(seed);
    List<Rig> backups = new ArrayList<>(List.of(rig.copy()));
    for (int run = 0; run < 2; run++) {
      Volume volume = rig.open();
      for (int part = 0; part < 4; part++) {
        backups.add(rig.copy());
        operate(volume, model, random, operations / 4);
        rig.machine.pass(Duration.ofSeconds(1));
        model.flush(volume);
        if (part == 1) {
          story.whileServing(volume, rig, model);
        }
      }
      if (run == 0 || !crash) {
        volume.close();

        backups.add(rig.copy());
      }
    }
    rig.restart(crash && seed % 4 < 2);
    int refused = 0;
    for (Rig backup : backups) {
      for (String part : rig.parts()) {
        refused +=
            isRefused(rig.copy().restore(part, backup), part, model, backups.indexOf(backup))
                ? 1
                : 0;
      }
    }
    verifyLosses(rig, model, true);
    return refused;
  }

  /**
   * Writes to the slowest tier behind the volume's back, and goes on as its refusals advise.
   * Returns whether the user had to choose between that and dirty pages.
   */
  boolean changeHomeFromOutside(boolean crash, HomeTrust choice) {
    try {
      Rig rig = start.copy();
      Model model =
          new Model(rig.machine, story.firstVersion(), rig.disk(Rig.HOME).content().length);
      Random random = new Random(seed);
      Volume volume = rig.open();
      operate(volume, model, random, operations);
      model.flush(volume);
      for (int pause = 0; pause < 2; pause++) {
        rig.machine.pass(Duration.ofSeconds(6));
        volume.gate.runUnlocked(parts -> parts.background.maintain());
      }
      List<Extent> dirtyBeforeStop = volume.dirtyRanges();
      if (!crash) {
        volume.close();
      }
      rig.restart(seed % 4 < 2);
      List<Extent> dirty = crash ? rig.copy().open().dirtyRanges() : dirtyBeforeStop;
      int sectors = (int) (volume.sizeBytes() / SimulatedDisk.SECTOR);
      int first = random.nextInt(sectors / 8) * 8;
      // A write of one block can miss all the witnesses.
      int count = 8 + (random.nextBoolean() ? 0 : random.nextInt((sectors - first) / 8) * 8);
      int version = model.writeOutside(rig.disk(Rig.HOME), first, count);
      boolean chose = false;
      if (!opensWith(rig, HomeTrust.NONE) && !opensWith(rig, HomeTrust.TRUSTED)) {
        chose = true;
        Model.check(!dirty.isEmpty() && opensWith(rig, choice), "there is no way on");
      }
      Model.check(
          chose || dirty.isEmpty() || !rig.disk(Rig.HOME).hasAttributes,
          "dirty pages overrule a change without a word");
      boolean dropped = chose && choice == HomeTrust.KEEP_SLOWEST;
      model.giveUp(dropped ? dirty : List.of());
      model.expect(first, count, version, dropped ? List.of() : dirty);
      model.verify(rig.open(), rig.disk(Rig.HOME), false);
      return chose;
    } catch (IOException | RuntimeException | AssertionError e) {
      throw new AssertionError(story + ", seed " + seed + ", changed from outside: " + e, e);
    }
  }

  private static boolean opensWith(Rig rig, HomeTrust trust) throws IOException {
    try {
      VolumeFolder.record(
          TierSet.open(rig, rig.description(), Overrides.of(trust), Set.of(), rig.machine::now));
      return true;
    } catch (BadInputException refusal) {
      return false;
    }
  }

  /** While pages are dirty no sector of home is plain, and home alone gives all of them back. */
  private void verifyMask(Rig rig) throws IOException {
    Rig copy = rig.copy();
    VolumeStatus status = new StoppedVolume(copy, copy.machine::now).status();
    SimulatedDisk home = copy.disk(Rig.HOME);
    Model.check(
        status.risk().atRiskBytes() == 0
            || (Model.plainAndOther(home.content(), status.sizeBytes())[0] == 0
                && ImageMask.find(home, "home").isPresent()),
        "the slowest tier can be used without its dirty pages");
    UndrainedImage.unmask(home, "home");
    Model.check(
        Model.plainAndOther(home.content(), status.sizeBytes())[1] == 0,
        "the slowest tier alone does not give a plain image");
  }

  private boolean isRefused(Rig swapped, String part, Model model, int backup) {
    try {
      int writes = swapped.machine.writes;
      Volume volume;
      try {
        volume = swapped.open();
      } catch (BadInputException refusal) {
        Model.check(swapped.machine.writes == writes, "something was written before the refusal");
        // A loss of power can set the folder back too, and then no part is newer than home.
        boolean allOld =
            swapped.machine.boot > 0
                && swapped.description().faster().size() == 1
                && refusal.getMessage().contains("or else all the other parts are");
        Model.check(
            refusal.getMessage().startsWith(swapped.name(part))
                || allOld
                || part.equals(Rig.FOLDER),
            "another part is blamed: " + refusal.getMessage());
        return true;
      }
      model.verify(volume, swapped.disk(Rig.HOME), false);
      return false;
    } catch (IOException | RuntimeException | AssertionError e) {
      throw new AssertionError(
          story
              + ", seed "
              + seed
              + ", "
              + swapped.name(part)
              + " from backup "
              + backup
              + ": "
              + e,
          e);
    }
  }

  /** Returns whether the fault struck. */
  private boolean strike(Fault fault, int call) throws IOException {
    Rig rig = start.copy();
    rig.machine.random = new Random(seed * 1_000_003 + call);
    Model model = new Model(rig.machine, story.firstVersion(), rig.disk(Rig.HOME).content().length);
    rig.machine.arm(fault, call);
    play(rig, model, fault.corrupts() && call % 2 == 1);
    boolean struck = rig.machine.struck() != null;
    rig.restart(fault != Fault.KILL && (fault == Fault.POWER_LOSS || call % 2 == 0));
    if (fault.corrupts()) {
      verifyDamaged(rig, model);
      return struck;
    } else if (!story.upgrades() && fault != Fault.BAD_BLOCK) {
      verifyMask(rig);
    }
    if (call % 3 == 0 || (call % 3 == 1 && fault == Fault.KILL)) {
      // Recovery is cut short too, at one of its own writes.
      rig.machine.arm(
          call % 3 == 0 ? Fault.POWER_LOSS : Fault.KILL, 1 + rig.machine.random.nextInt(20));
      try {
        rig.open();
      } catch (IOException | BadInputException e) {
        Model.check(rig.machine.struck() != null, "recovery failed: " + e);
      }
      rig.restart(call % 3 == 0);
    }
    boolean sameBoot = rig.machine.boot == start.machine.boot;
    if (call % 5 == 0) {
      verifyLosses(
          rig, model, EnumSet.of(Fault.POWER_LOSS, Fault.KILL, Fault.THROW).contains(fault));
    }
    if (sameBoot && (fault == Fault.KILL || fault == Fault.THROW)) {
      // Only the process has ended, so an answered write is as safe as a flushed one.
      model.flushed();
    }

    Volume volume = rig.open();
    story.whileServing(volume, rig, model);
    model.verify(volume, rig.disk(Rig.HOME), false);
    return struck;
  }

  /** Damage to a tier's records may have it refused. No damage may give wrong data. */
  private static void verifyDamaged(Rig rig, Model model) throws IOException {
    Volume volume;
    try {
      volume = rig.open();
    } catch (BadInputException refusal) {
      Model.check(rig.machine.damagedRecords, refusal.getMessage());
      return;
    }
    model.verify(volume, rig.disk(Rig.HOME), false);
  }

  /**
   * The folder can be lost with no data, and a faster tier with only what the volume then says.
   *
   * @param allKnew false if a part may have missed writes, so that the rest need not suffice
   */
  private void verifyLosses(Rig rig, Model model, boolean allKnew) throws IOException {
    Rig bare = rig.copy().without(Rig.FOLDER);
    Rig bereft = rig.copy().without("a");
    List<String> paths =
        rig.copy().open().config().tiers().stream().map(VolumeConfig.Tier::path).toList();
    try {
      if (!rig.description().isFormatOne() && paths.size() == rig.description().tiers().size()) {
        VolumeFolder.rebuild(bare, paths, HomeTrust.NONE, bare.machine::now);
        model.verify(bare.open(), bare.disk(Rig.HOME), false);
      }
      if (paths.contains("a")) {
        VolumeFolder.detachLost(
            () -> bereft, List.of(Path.of("a")), HomeTrust.NONE, bereft.machine::now);
        model.verify(
            bereft.open(), bereft.disk(Rig.HOME), story != Story.WRITE_THROUGH || !allKnew);
      }
    } catch (BadInputException refusal) {
      Model.check(!allKnew, refusal.getMessage());
    }
  }

  /** Runs the story until it ends or the volume does. It may end with a flush, and no stop. */
  private void play(Rig rig, Model model, boolean killed) {
    Random random = new Random(seed);
    try {
      for (int run = 0; run < 2; run++) {
        Volume volume = rig.open();
        operate(volume, model, random, operations / 2);
        try {
          story.whileServing(volume, rig, model);
        } catch (IOException e) {
          Model.check(rig.machine.struck() != null, "a change failed without a fault: " + e);
        }
        operate(volume, model, random, operations / 2);
        if (killed && run == 1) {
          model.flush(volume);
          return;
        }
        volume.close();
        model.flushed();
      }
    } catch (IOException | BadInputException | Machine.Thrown | FailStop.Halted e) {
      Model.check(rig.machine.struck() != null, "it failed without a fault: " + e);
    }
  }

  private static void operate(Volume volume, Model model, Random random, int count) {
    volume.use(
        "restless", Rig.restless(new Random(random.nextLong()), (int) volume.config().pages()));
    for (int i = 0; i < count; i++) {
      model.operate(volume, random);
    }
  }
}
