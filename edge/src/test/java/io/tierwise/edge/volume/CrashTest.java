package io.tierwise.edge.volume;

import static io.tierwise.edge.volume.CrashDisk.SECTOR;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.BlockDevice;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The volume's promise, checked against a model after a crash at every write of a workload. */
class CrashTest {
  private static final int SECTORS = Rig.PAGES * 4096 / SECTOR;
  private static final int OPERATIONS = 140;

  @ParameterizedTest
  @CsvSource({"1,0", "2,0", "3,0", "4,4", "5,4"})
  void flushedWritesSurviveACrashAtEveryWrite(long seed, int faultPercent) throws IOException {
    assertThat(crashEverywhere(seed, faultPercent, -1)).isGreaterThan(150);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, Rig.MAP})
  void theCheckFailsWhenAnyOneDevicesFlushIsTakenOut(int device) {
    assertThatThrownBy(() -> crashEverywhere(1, 0, device))
        .isInstanceOfAny(AssertionError.class, BadInputException.class);
  }

  /** Returns how many crash points the workload has. */
  private static int crashEverywhere(long seed, int faultPercent, int unflushedDevice)
      throws IOException {
    for (int crashAt = 1; ; crashAt++) {
      Rig rig = Rig.formatted();
      rig.machine.crashAtWrite = crashAt;
      if (unflushedDevice >= 0) {
        rig.disks.get(unflushedDevice).ignoresFlush = true;
      }
      Model model = new Model();
      boolean finished = model.play(rig, new Random(seed), faultPercent);
      Random random = new Random(seed * 31 + crashAt);
      Rig rebooted = rig.afterCrash(random);
      // Recovery is crashed too, at one of its own writes.
      rebooted.machine.crashAtWrite = 1 + random.nextInt(6);
      try {
        rebooted.open();
      } catch (IOException crashedAgain) {
        assertThat(rebooted.machine.isDown()).isTrue();
      }
      model.verify(rebooted.afterCrash(random));
      if (finished) {
        return crashAt;
      }
    }
  }

  /** For each sector, the values that it may hold now and after a crash. */
  private static final class Model {
    private final List<Set<Integer>> now = new ArrayList<>();
    private final List<Set<Integer>> afterCrash = new ArrayList<>();
    private final ByteBuffer buffer = BlockDevice.alignedBuffer(SECTORS * SECTOR);
    private int version;

    Model() {
      for (int sector = 0; sector < SECTORS; sector++) {
        now.add(new HashSet<>(Set.of(0)));
        afterCrash.add(new HashSet<>(Set.of(0)));
      }
    }

    boolean play(Rig rig, Random random, int faultPercent) {
      try {
        for (int run = 0; run < 2; run++) {
          Volume volume = rig.open();
          volume.use("restless", Rig.restless(random));
          rig.machine.faultPercent = faultPercent;
          for (int i = 0; i < OPERATIONS / 2 && !rig.machine.isDown(); i++) {
            operate(volume, random);
          }
          rig.machine.faultPercent = 0;
          volume.close();
          flushed();
        }
        return true;
      } catch (IOException crashed) {
        assertThat(rig.machine.isDown()).isTrue();
        return false;
      }
    }

    private void operate(Volume volume, Random random) {
      int unit = random.nextBoolean() ? 8 : 1;
      int count = unit * (1 + random.nextInt(32 / unit));
      int first = random.nextInt((SECTORS - count) / unit + 1) * unit;
      try {
        switch (random.nextInt(12)) {
          case 0, 1 -> {
            volume.flush();
            flushed();
          }
          case 2, 3 -> volume.moves().step();
          case 4, 5, 6 -> {
            volume.read((long) first * SECTOR, buffer.clear().limit(count * SECTOR));
            for (int i = 0; i < count; i++) {
              assertThat(now.get(first + i)).contains(buffer.getInt(i * SECTOR));
            }
          }
          case 7 -> {
            mayHold(first, count, 0);
            volume.zero((long) first * SECTOR, (long) count * SECTOR, true);
            holds(first, count, 0);
          }
          default -> {
            mayHold(first, count, ++version);
            for (buffer.clear().limit(count * SECTOR); buffer.hasRemaining(); ) {
              buffer.putInt(version);
            }
            volume.write((long) first * SECTOR, buffer.flip());
            holds(first, count, version);
          }
        }
      } catch (IOException refused) {
        // The client was told; its sectors may hold the old or the new value.
      }
    }

    void verify(Rig rig) throws IOException {
      Volume volume = rig.open();
      volume.use("still", new Policy() {});
      volume.read(0, buffer.clear());
      for (int sector = 0; sector < SECTORS; sector++) {
        if (!afterCrash.get(sector).contains(buffer.getInt(sector * SECTOR))) {
          throw new AssertionError("sector " + sector + " holds none of " + afterCrash.get(sector));
        }
      }
      // What was read once must not change when pages go home.
      volume.setDraining(true);
      while (!volume.moves().arePinsInPlace()) {
        volume.moves().step();
      }
      assertThat(ByteBuffer.wrap(rig.disks.get(2).content())).isEqualTo(buffer);
    }

    private void mayHold(int first, int count, int value) {
      for (int sector = first; sector < first + count; sector++) {
        now.get(sector).add(value);
        afterCrash.get(sector).add(value);
      }
    }

    private void holds(int first, int count, int value) {
      now.subList(first, first + count).forEach(values -> values.retainAll(Set.of(value)));
    }

    private void flushed() {
      for (int sector = 0; sector < SECTORS; sector++) {
        afterCrash.get(sector).retainAll(now.get(sector));
      }
    }
  }
}
