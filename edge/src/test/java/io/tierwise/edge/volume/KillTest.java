package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.Extent;
import io.tierwise.edge.media.HomeTrust;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.io.function.Uncheck;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a volume has after its process has ended, with writes that no flush has covered. */
class KillTest {
  private Rig rig;
  private Volume volume;

  @BeforeEach
  void open() throws IOException {
    rig = Rig.formatted(Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES)));
    volume = rig.open();
    volume.use("fast", Rig.onTier(0));
  }

  private void put(int page, int value) throws IOException {
    volume.write((long) page * Device.PAGE, ByteBuffer.allocate(Device.PAGE).putInt(0, value));
  }

  private int get(int page) throws IOException {
    ByteBuffer data = ByteBuffer.allocate(Device.PAGE);
    volume.read((long) page * Device.PAGE, data);
    return data.getInt(0);
  }

  private void kill() throws IOException {
    rig = rig.copy();
    volume = rig.open();
  }

  @Test
  void moreWritesThanTheLogHoldsAreAllKept() throws IOException {
    for (int value = 1; value <= 700; value++) {
      put(value % 3, value);
      if (value > 250 && value < 265) {
        Volume served = volume;
        volume = rig.copy().open();
        assertThat(get(value % 3)).isEqualTo(value);
        volume = served;
      }
    }
    kill();
    assertThat(List.of(get(0), get(1), get(2))).containsExactly(699, 700, 698);
  }

  @Test
  void ifTheDeviceThenDropsThemTheyAreErrorsAndFlushedDataStays() throws IOException {
    put(1, 7);
    volume.flush();
    put(2, 8);
    rig.disk("a").dropCache();

    // A command that only looks takes the device's one report of the failure.
    assertThat(new StoppedVolume(rig, rig.machine::now).lostRanges()).hasSize(1);
    volume = rig.open();
    assertThat(get(1)).isEqualTo(7);
    assertThatThrownBy(() -> get(2)).hasMessageContaining("lost");
  }

  @Test
  void aFailureThatTheKilledProcessHadSeenIsNotForgotten() throws IOException {
    put(2, 8);
    rig.disk("a").dropCache();
    assertThatThrownBy(() -> volume.gate.stack().devices.get(0).flush())
        .isInstanceOf(IOException.class);
    kill();
    assertThatThrownBy(() -> get(2)).hasMessageContaining("lost");
  }

  @Test
  void aLostRangeThatWasWrittenAgainIsNoLongerLost() throws IOException {
    aFailureThatTheKilledProcessHadSeenIsNotForgotten();
    put(2, 9);
    kill();
    assertThat(get(2)).isEqualTo(9);
  }

  @Test
  void aTierThatIsGoneTakesOnlyItsUnflushedPagesAlong() throws IOException {
    put(2, 8);
    Rig bereft = rig.copy().without("a");
    VolumeFolder.detachLost(
        () -> bereft, List.of(Path.of("a")), HomeTrust.NONE, bereft.machine::now);
    assertThat(bereft.open().lostRanges())
        .containsExactly(new Extent(2 * Device.PAGE, Device.PAGE));
  }

  @Test
  void aPunchDoesNotUndoALaterWriteThatWasCommittedInTheBackground() throws IOException {
    volume.zero(4 * Device.PAGE, 2 * Device.PAGE, true);
    put(5, 8);
    volume.use("home", Rig.onTier(1));
    rig.disk(Rig.HOME).afterFlush =
        () -> {
          rig.disk(Rig.HOME).afterFlush = () -> {};
          Uncheck.run(() -> put(4, 9));
        };
    volume.gate.runUnlocked(stack -> stack.committer.makeRoom());
    kill();
    assertThat(List.of(get(4), get(5))).containsExactly(9, 8);
  }
}
