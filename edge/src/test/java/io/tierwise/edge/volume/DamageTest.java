package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.Extent;
import io.tierwise.edge.format.Cell;
import io.tierwise.edge.media.Overrides;
import io.tierwise.edge.media.TierSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a volume does with data that has silently changed on a faster tier. */
class DamageTest {
  private static final int PAGE = Device.PAGE;

  private Rig rig;
  private Volume volume;

  @BeforeEach
  void open() throws IOException {
    rig = Rig.formatted(Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES)));
    reopen();
  }

  private void reopen() throws IOException {
    rig.disk(Rig.HOME).hasAttributes = true;
    volume = rig.open();
    volume.use("fast", Rig.onTier(0));
  }

  private static byte[] block(int value) {
    byte[] data = new byte[PAGE];
    Arrays.fill(data, (byte) value);
    return data;
  }

  private void put(int block, int value) throws IOException {
    volume.write((long) block * PAGE, ByteBuffer.wrap(block(value)));
  }

  private byte[] get(int block) throws IOException {
    ByteBuffer data = ByteBuffer.allocate(PAGE);
    volume.read((long) block * PAGE, data);
    return data.array();
  }

  /** Where the fast tier has the block that is full of this value, or -1. */
  private int find(int value) {
    byte[] fast = rig.disk("a").content();
    return IntStream.iterate(0, at -> at < fast.length, at -> at + PAGE)
        .filter(at -> Arrays.equals(fast, at, at + PAGE, block(value), 0, PAGE))
        .findFirst()
        .orElse(-1);
  }

  private void flip(int value) {
    rig.disk("a").content()[find(value) + 100] ^= 1;
  }

  private void clean() throws IOException {
    rig.machine.pass(Duration.ofMinutes(1));
    for (int step = 0; step < 20; step++) {
      volume.gate.runUnlocked(stack -> stack.background.await());
    }
    volume.flush();
    assertThat(volume.dirtyRanges()).isEmpty();
  }

  @Test
  void aDamagedCleanPageIsServedFromHomeAndMended() throws IOException {
    put(5, 7);
    clean();
    flip(7);

    assertThat(get(5)).containsOnly(7);

    assertThat(volume.status().lastError()).contains("offset 20480 fails its checksum");
    assertThat(volume.status().risk().retiredSlots()).isZero();
    rig.disk(Rig.HOME).broken = true;
    assertThat(get(5)).containsOnly(7);
  }

  @Test
  void aDamagedDirtyPageIsAnErrorNeverGoesHomeAndCanBeWrittenAgain() throws IOException {
    put(5, 7);
    put(6, 8);
    volume.flush();
    System.arraycopy(block(8), 0, rig.disk("a").content(), find(7), PAGE);

    assertThatThrownBy(() -> get(5)).hasMessageContaining("fails its checksum");
    volume.setDraining(true);
    while (!volume.gate.stack().moves.arePinsInPlace()) {
      volume.gate.stack().moves.step();
    }
    assertThat(volume.dirtyRanges()).containsExactly(new Extent(5 * PAGE, PAGE));

    put(5, 9);
    assertThat(get(5)).containsOnly(9);
  }

  @Test
  void anOverwriteThatWasFlushedIsStillCheckedAfterAKill() throws IOException {
    put(5, 7);
    volume.flush();
    put(5, 8);
    volume.flush();
    rig.restart(false);
    // The second write never happened.
    System.arraycopy(block(7), 0, rig.disk("a").content(), find(8), PAGE);
    reopen();

    assertThatThrownBy(() -> get(5)).hasMessageContaining("fails its checksum");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aPageThatWasNotBeingOverwrittenIsStillCheckedAfterALossOfPower(boolean overwrittenBefore)
      throws IOException {
    volume.cache(Map.of("cleanAfter", "never"));
    put(5, overwrittenBefore ? 6 : 7);
    volume.flush();
    if (overwrittenBefore) {
      put(5, 7);
      for (int rest = 0; rest < 2; rest++) {
        rig.machine.pass(Duration.ofSeconds(31));
        volume.gate.runUnlocked(stack -> stack.background.maintain());
      }
      put(9, 1);
      volume.flush();
    }
    rig.restart(true);
    flip(7);
    reopen();

    assertThatThrownBy(() -> get(5)).hasMessageContaining("fails its checksum");
  }

  @Test
  void aSlotThatTheMapGivesToAnotherPageFailsItsChecksum() throws IOException {
    put(5, 7);
    volume.close();
    TierSet tierSet =
        TierSet.open(rig, rig.description(), Overrides.NONE, Set.of(), rig.machine::now);
    long[] cells = tierSet.fasterTiers().get(0).map.cells();
    cells[find(7) / PAGE - 1] = Cell.of(6, true);
    volume = new Volume(tierSet, rig.machine::now, false);

    assertThatThrownBy(() -> get(6)).hasMessageContaining("fails its checksum");
  }

  @Test
  void aCleanPartOfALargeDirtyPageIsMendedAlthoughACrashMadeItCountAsDirty() throws IOException {
    rig = Rig.formatted(Rig.withPages(rig.description(), 4 * PAGE));
    reopen();
    put(0, 7);
    clean();
    put(1, 8);
    volume.flush();
    rig.restart(false);
    flip(7);

    try (StoppedVolume stopped = new StoppedVolume(rig, rig.machine::now)) {
      assertThat(stopped.check(done -> {})).isEqualTo(new StoppedVolume.Findings(List.of(), 1));
    }
    flip(7);
    reopen();

    assertThat(get(0)).containsOnly(7);
    assertThat(find(7)).isPositive();
  }

  @Test
  void checkRepairsCleanPagesAndReportsDirtyOnes() throws IOException {
    put(5, 7);
    clean();
    put(20, 8);
    volume.close();
    flip(7);
    flip(8);

    for (int repaired : new int[] {1, 0}) {
      try (StoppedVolume stopped = new StoppedVolume(rig, rig.machine::now)) {
        StoppedVolume.Findings findings = stopped.check(done -> {});
        assertThat(findings.repairedPages()).isEqualTo(repaired);
        assertThat(findings.problems())
            .singleElement()
            .asString()
            .startsWith("offset 81920 on tier 0");
      }
    }
    reopen();
    assertThat(get(5)).containsOnly(7);
    assertThat(volume.status().deviceErrors()).isZero();
  }

  @Test
  void aFlippedBitInALabelCostsNothingAndIsMended() throws IOException {
    put(5, 7);
    volume.close();
    byte[] label = Arrays.copyOf(rig.disk("a").content(), PAGE);
    rig.disk("a").content()[99] ^= 1;
    reopen();

    assertThat(get(5)).containsOnly(7);
    assertThat(rig.disk("a").content()).startsWith(label);
  }
}
