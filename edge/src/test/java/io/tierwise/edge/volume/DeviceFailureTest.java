package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.Extent;
import io.tierwise.edge.device.ImageMask;
import io.tierwise.edge.format.ChangeLog;
import io.tierwise.edge.media.DetachResult;
import io.tierwise.edge.media.HomeTrust;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a volume goes on doing while a device fails. */
class DeviceFailureTest {
  private static final int PAGE = Device.PAGE;

  private Rig rig;
  private Volume volume;

  @BeforeEach
  void open() throws IOException {
    rig = Rig.formatted(Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES)));
    reopen();
  }

  private void reopen() throws IOException {
    volume = rig.open();
    volume.use("fast", Rig.onTier(0));
  }

  private void put(int first, int pages, int value) throws IOException {
    byte[] data = new byte[pages * PAGE];
    Arrays.fill(data, (byte) value);
    volume.write((long) first * PAGE, ByteBuffer.wrap(data));
  }

  private int get(int page) throws IOException {
    ByteBuffer one = ByteBuffer.allocate(1);
    volume.read((long) page * PAGE, one);
    return one.get(0);
  }

  private void work(Duration time) throws IOException {
    rig.machine.pass(time);
    for (int step = 0; step < 20; step++) {
      volume.gate.runUnlocked(stack -> stack.background.await());
    }
  }

  /** Pages 0 to 7 hold 7, clean, in the blocks from 3 of the fast tier. */
  private void cleanPages() throws IOException {
    put(0, 8, 7);
    work(Duration.ofMinutes(1));
    volume.flush();
    assertThat(fast().usedPages()).isEqualTo(8);
    assertThat(fast().dirtyPages()).isZero();
  }

  private VolumeStatus.Tier fast() {
    return volume.status().tiers().get(0);
  }

  private static Extent pages(int first, int count) {
    return new Extent((long) first * PAGE, (long) count * PAGE);
  }

  @Test
  void aFailedWriteDoesNotHideThatTheOneBeforeWasDropped() throws IOException {
    volume.use("still", new Policy() {});
    put(3, 1, 7);
    volume.flush();
    put(3, 1, 8);
    rig.disk(Rig.HOME).dropCache();
    rig.disk(Rig.HOME).unwritableBlocks.add(3L);
    assertThatThrownBy(() -> put(3, 1, 9)).isInstanceOf(IOException.class);
    assertThatThrownBy(() -> get(3)).hasMessageContaining("lost");
  }

  @Test
  void aSlotThatGaveUpADroppedPartDoesNotBringItsOldDataBack() throws IOException {
    rig = Rig.formatted(Rig.withPages(rig.description(), 4 * PAGE));
    reopen();
    volume.cache(Map.of("mode", "write-through"));
    put(0, 4, 7);
    volume.flush();
    put(0, 1, 8);
    rig.disk("a").dropCache();
    assertThat(get(0)).isEqualTo(8);
    volume.cache(Map.of("mode", "write-back"));

    // After a failure the next write is committed at once. This one is to stay unflushed.
    volume
        .gate
        .stack()
        .state
        .tierSet()
        .manifests
        .writeLog
        .replace(new ChangeLog(volume.config().parts()), () -> false);
    put(2, 1, 9);
    rig.disk(Rig.HOME).dropCache();

    assertThatThrownBy(() -> get(0)).hasMessageContaining("lost");
  }

  @Test
  void aFailingHomeUnderCachedPagesDoesNotFailTheReadsAndWritesThatWouldPassOverIt()
      throws IOException {
    put(11, 1, 7);
    volume.use("still", new Policy() {});
    rig.disk(Rig.HOME).badBlocks.add(11L);
    ByteBuffer data = ByteBuffer.allocate(3 * PAGE);
    volume.read(10 * PAGE, data);
    assertThat(data.get(PAGE)).isEqualTo((byte) 7);
    rig.disk(Rig.HOME).unwritableBlocks.add(11L);
    put(10, 3, 8);
    assertThat(List.of(get(10), get(11), get(12))).containsOnly(8);
    assertThat(volume.status().deviceErrors()).isEqualTo(2);
  }

  @Test
  void aCleanPageOnABadBlockIsReadFromHomeAndItsSlotRetiredForGood() throws IOException {
    cleanPages();
    long capacity = fast().capacityPages();
    rig.disk("a").badBlocks.add(3L);
    ByteBuffer all = ByteBuffer.allocate(8 * PAGE);
    volume.read(0, all);
    assertThat(all.array()).containsOnly(7);
    volume.close();
    reopen();
    assertThat(volume.status().risk().retiredSlots()).isEqualTo(1);
    assertThat(fast().capacityPages()).isEqualTo(capacity - 1);
    for (int page = 0; page < Rig.PAGES; page++) {
      put(page, 1, page);
      volume.flush();
      assertThat(get(page)).isEqualTo(page);
    }
    assertThat(volume.status().deviceErrors()).isZero();
  }

  @Test
  void aDeadTierWithOnlyCleanPagesCostsNoErrorAndNoSlot() throws IOException {
    cleanPages();
    rig.disk("a").broken = true;
    assertThat(get(1)).isEqualTo(7);
    put(2, 1, 9);
    volume.flush();
    assertThat(volume.status().risk().retiredSlots()).isZero();
    // Its map still has page 2, with the old data.
    rig.disk("a").broken = false;
    rig.restart(true);
    reopen();
    assertThat(List.of(get(1), get(2))).containsExactly(7, 9);
  }

  @Test
  void aFailingTierGivesErrorsForItsDirtyPagesAndServiceResumes() throws IOException {
    put(1, 1, 11);
    volume.flush();
    rig.disk("a").broken = true;
    assertThatThrownBy(() -> get(1)).isInstanceOf(IOException.class);
    put(2, 1, 22);
    volume.flush();
    rig.disk("a").broken = false;
    assertThat(List.of(get(1), get(2))).containsExactly(11, 22);
  }

  @Test
  void cleanPagesAreCleanAfterACrashAndAreRefilledInIdleTime() throws IOException {
    cleanPages();
    put(20, 1, 5);
    volume.flush();
    rig.restart(true);
    reopen();
    assertThat(List.of(fast().usedPages(), fast().dirtyPages())).containsExactly(9L, 1L);
    work(Duration.ofSeconds(1));
    rig.disk(Rig.HOME).broken = true;
    assertThat(get(3)).isEqualTo(7);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void writingSomeCleanPagesLeavesTheirNeighboursCleanThroughACrash(boolean tierIsLost)
      throws IOException {
    cleanPages();
    put(1, 1, 8);
    volume.flush();
    put(5, 1, 9);
    volume.flush();
    // Only for a few seconds are the neighbours presumed to be written too.
    work(Duration.ofSeconds(tierIsLost ? 6 : 0));
    rig.restart(!tierIsLost);
    if (tierIsLost) {
      rig.without("a");
      assertThat(
              VolumeFolder.detachLost(
                      () -> rig, List.of(Path.of("a")), HomeTrust.NONE, rig.machine::now)
                  .get(0)
                  .lost())
          .containsExactly(pages(1, 1), pages(5, 1));
    } else {
      reopen();
      assertThat(volume.dirtyRanges()).containsExactly(pages(1, 1), pages(5, 1));
      assertThat(List.of(get(1), get(4), get(5))).containsExactly(8, 7, 9);
    }
  }

  @Test
  void aDrainGoesOnPastPagesThatCannotBeReadOrWritten() throws IOException {
    put(0, 16, 3);
    rig.disk("a").badBlocks.add(5L);
    rig.disk(Rig.HOME).unwritableBlocks.add(9L);
    volume.setDraining(true);
    work(Duration.ofSeconds(1));
    assertThat(volume.dirtyRanges()).containsExactly(pages(2, 1), pages(9, 1));
    assertThat(volume.status().risk().stuckPages()).isEqualTo(2);
    assertThat(volume.status().state()).isEqualTo("draining");
    // Written again, the page leaves its bad slot.
    put(2, 1, 4);
    assertThat(get(2)).isEqualTo(4);
  }

  @Test
  void pagesThatAFailedFlushDroppedAreCopiedAgainAndNoClientNotices() throws IOException {
    put(0, 8, 3);
    volume.flush();
    volume.setDraining(true);
    volume.gate.stack().moves.step();
    assertThat(volume.status().pagesAway()).isZero();
    rig.disk(Rig.HOME).dropCache();
    volume.flush();
    assertThat(volume.status().pagesAway()).isEqualTo(8);
    work(Duration.ofSeconds(10));
    volume.close();
    assertThat(Arrays.copyOf(rig.disk(Rig.HOME).content(), 8 * PAGE)).containsOnly(3);
  }

  @Test
  void noFlushSucceedsUntilTheDroppedWritesAreWrittenAgain() throws IOException {
    put(30, 1, 1);
    volume.use("slow", Rig.onTier(1));
    volume.write(PAGE + 512, ByteBuffer.allocate(512));
    rig.disk(Rig.HOME).dropCache();
    for (int attempt = 0; attempt < 2; attempt++) {
      assertThatThrownBy(volume::flush).hasMessageContaining("may have dropped 512 B");
    }
    assertThat(volume.lostRanges()).containsExactly(new Extent(PAGE + 512, 512));
    assertThat(List.of(get(1), get(30))).containsExactly(0, 1);
    volume.write(PAGE + 512, ByteBuffer.allocate(512));
    volume.flush();
    assertThat(volume.lostRanges()).isEmpty();
  }

  @Test
  void aFullHomeIsTriedLessAndLessOften() throws IOException {
    put(0, 16, 3);
    volume.flush();
    rig.disk(Rig.HOME).full = true;
    volume.setDraining(true);
    for (int tick = 0; tick < 600; tick++) {
      work(Duration.ofMillis(100));
    }
    assertThat(volume.status().deviceErrors()).isBetween(10L, 40L);
    rig.disk(Rig.HOME).full = false;
    work(Duration.ofSeconds(5));
    assertThat(volume.status().state()).isEqualTo("drained");
  }

  @Test
  void aWriteIntoTheGapOfAPrefetchIsNotTakenForADroppedWrite() throws IOException {
    volume.use(
        "prefetch",
        new Policy() {
          @Override
          public void place(Request request, Placement placement) {
            placement.all(1);
          }

          @Override
          public void migrate(Moves moves) {
            moves.readAcrossGaps();
            moves.move(10, 0);
            moves.move(12, 0);
          }
        });
    SimulatedDisk home = rig.disk(Rig.HOME);
    // One read fetches pages 10 to 12, and has the old page 11 when the client writes that.
    home.afterRead =
        () -> {
          home.afterRead = () -> {};
          assertThatCode(() -> put(11, 1, 5)).doesNotThrowAnyException();
        };
    work(Duration.ofSeconds(1));
    volume.flush();

    assertThat(volume.lostRanges()).isEmpty();
    assertThat(volume.status().deviceErrors()).isZero();
    assertThat(volume.status().promotions()).isEqualTo(2);
    assertThat(List.of(get(10), get(11), get(12))).containsExactly(0, 5, 0);
  }

  @Test
  void readsAreServedWhenNothingCanBeWrittenAtTheStart() throws IOException {
    put(0, 1, 3);
    volume.close();
    rig.disk("a").full = true;
    reopen();
    assertThat(List.of(get(0), get(1))).containsExactly(3, 0);
    assertThatThrownBy(() -> put(1, 1, 4)).hasMessageContaining("No space left");
    rig.disk("a").full = false;
    put(1, 1, 4);
    volume.flush();
    rig.restart(true);
    reopen();
    assertThat(get(1)).isEqualTo(4);
  }

  @Test
  void trimmingWhereHolesCannotBePunchedLeavesCleanPagesClean() throws IOException {
    cleanPages();
    rig.disk(Rig.HOME).punches = false;
    volume.trim(0, 8 * PAGE);
    assertThat(List.of(fast().usedPages(), fast().dirtyPages())).containsExactly(8L, 0L);
    volume.zero(0, 8 * PAGE, true);
    assertThat(get(3)).isZero();
  }

  @Test
  void badBlocksAtTheStartOfHomeDoNotKeepTheVolumeFromServing() throws IOException {
    volume.close();
    rig.disk(Rig.HOME).badBlocks.addAll(List.of(0L, 1L, 2L));
    reopen();

    put(5, 1, 9);
    volume.flush();

    assertThat(ImageMask.find(rig.disk(Rig.HOME), "home")).isPresent();
  }

  @Test
  void aDiscardThatHomeIgnoresBringsNoOlderDataBack() throws IOException {
    cleanPages();
    put(2, 1, 9);
    rig.disk(Rig.HOME).ignoresDiscards = true;

    volume.trim(PAGE, 4 * PAGE);

    assertThat(List.of(get(1), get(2))).containsExactly(7, 9);
  }

  @Test
  void aTierThatDiesWhileServingIsGivenUpWithItsDirtyPagesOnly() throws IOException {
    cleanPages();
    put(20, 2, 5);
    volume.flush();
    rig.disk("a").broken = true;
    assertThatThrownBy(() -> volume.detach(Path.of("a"), false)).hasMessageContaining("--lost");
    assertThat(volume.detach(Path.of("a"), true).lost()).containsExactly(pages(20, 2));
    put(21, 1, 6);
    volume.flush();
    rig.restart(true).without("a");
    reopen();
    assertThatThrownBy(() -> get(20)).hasMessageContaining("was lost");
    assertThat(List.of(get(1), get(21))).containsExactly(7, 6);
    volume.acceptOldData();
    assertThat(get(20)).isZero();
  }

  @Test
  void dataIsNotGivenUpBecauseHomeIsFull() throws IOException {
    put(20, 2, 5);
    rig.disk(Rig.HOME).full = true;
    assertThatThrownBy(() -> volume.detach(Path.of("a"), true)).hasMessageContaining("No space");
    volume.flush();
    rig.restart(true);
    reopen();
    assertThat(get(20)).isEqualTo(5);
  }

  @ParameterizedTest
  @CsvSource({"false,false,true", "true,false,false", "true,true,true"})
  void aMissingTiersPagesAreKnownUnlessThePowerFailedAmidWrites(
      boolean powerLoss, boolean rested, boolean known) throws IOException {
    put(20, 2, 5);
    volume.flush();
    for (int rest = 0; rested && rest < 2; rest++) {
      work(Duration.ofSeconds(6));
    }
    rig.restart(powerLoss).without("a");
    assertThat(
            VolumeFolder.detachLost(
                () -> rig, List.of(Path.of("a")), HomeTrust.NONE, rig.machine::now))
        .containsExactly(
            new DetachResult(
                "[a]", known, List.of(known ? pages(20, 2) : pages(0, Rig.PAGES)), false));
  }

  @Test
  void theDirtyShareNeverPassesItsLimit() throws IOException {
    volume.cache(Map.of("dirtyLimit", "25%"));
    long most = 0;
    for (int page = 0; page < 16; page++) {
      put(page, 2, page);
      most = Math.max(most, fast().dirtyPages());
    }
    assertThat(most).isEqualTo(fast().capacityPages() / 4);
    assertThat(volume.status().risk().atRiskBytes()).isEqualTo(most * PAGE);
  }
}
