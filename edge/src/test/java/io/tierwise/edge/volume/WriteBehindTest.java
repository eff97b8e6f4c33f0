package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.media.Overrides;
import io.tierwise.edge.media.TierSet;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.stream.LongStream;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.Uncheck;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Writes that cover part of a block that only home has. */
class WriteBehindTest {
  private static final long OFFSET = 20 * Device.PAGE + 512;

  private final CompletableFuture<Void> homeAnswers = new CompletableFuture<>();
  private Rig rig;
  private Volume volume;

  /** Blocks 20 and 21 hold ones, at home. */
  @BeforeEach
  void open() throws IOException {
    rig = Rig.formatted(Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES)));
    volume = rig.openWithThreads();
    volume.use("home", Rig.onTier(1));
    volume.write(20 * Device.PAGE, filled(2 * Device.PAGE, 1));
    volume.commit();
    volume.use("fast", Rig.onTier(0));
  }

  @AfterEach
  void close() throws IOException {
    homeAnswers.complete(null);
    volume.close();
  }

  private static ByteBuffer filled(int bytes, int value) {
    byte[] content = new byte[bytes];
    Arrays.fill(content, (byte) value);
    return ByteBuffer.wrap(content);
  }

  private static ByteBuffer bothBlocks(Volume from) throws IOException {
    ByteBuffer data = ByteBuffer.allocate(2 * Device.PAGE);
    from.read(20 * Device.PAGE, data);
    return data;
  }

  private static ByteBuffer onesAround(int value) {
    return filled(2 * Device.PAGE, 1).put(512, filled(Device.PAGE, value), 0, Device.PAGE);
  }

  private CompletableFuture<Void> start(IORunnable work) {
    return CompletableFuture.runAsync(() -> Uncheck.run(work), task -> new Thread(task).start());
  }

  @Test
  void itIsAnsweredBeforeHomeIsReadAndAFlushWaitsForIt() throws Exception {
    rig.disk(Rig.HOME).beforeRead = homeAnswers::join;
    ByteBuffer data = filled(Device.PAGE, 2);
    start(() -> volume.write(OFFSET, data)).get(1, TimeUnit.MINUTES);
    data.put(0, new byte[Device.PAGE]);

    CompletableFuture<Rig> afterFlush = start(volume::flush).thenApply(done -> rig.copy());
    assertThatThrownBy(() -> afterFlush.get(100, TimeUnit.MILLISECONDS))
        .isInstanceOf(TimeoutException.class);
    homeAnswers.complete(null);

    try (Volume recovered = afterFlush.get(1, TimeUnit.MINUTES).restart(true).open()) {
      assertThat(bothBlocks(recovered)).isEqualTo(onesAround(2));
    }
  }

  @Test
  void laterRequestsKeepTheirOrder() throws IOException {
    for (int value = 2; value < 40; value++) {
      volume.zero(20 * Device.PAGE, 2 * Device.PAGE, true);
      volume.write(OFFSET, filled(Device.PAGE, value));
      if (value % 2 == 0) {
        assertThat(bothBlocks(volume).get(4096)).isEqualTo((byte) value);
      }
    }
    volume.zero(20 * Device.PAGE, 2 * Device.PAGE, true);
    assertThat(bothBlocks(volume)).isEqualTo(filled(2 * Device.PAGE, 0));
  }

  @Test
  void aFailingFastTierSendsItHome() throws IOException {
    rig.disk("a").unwritableBlocks.addAll(LongStream.range(1, 24).boxed().toList());

    volume.write(OFFSET, filled(Device.PAGE, 2));

    assertThat(bothBlocks(volume)).isEqualTo(onesAround(2));
    rig.disk("a").heal();
  }

  @Test
  void oneThatFailsReadsAsAnErrorAndFailsTheFlushUntilItIsWrittenAgain() throws IOException {
    rig.disk(Rig.HOME).badBlocks.add(21L);
    volume.write(OFFSET, filled(Device.PAGE, 2));

    assertThatThrownBy(volume::flush).hasMessageContaining("may have dropped 4 KiB");
    rig.disk(Rig.HOME).badBlocks.clear();
    assertThatThrownBy(() -> bothBlocks(volume)).hasMessageContaining("was lost");
    volume.write(OFFSET, filled(Device.PAGE, 3));
    volume.flush();
    assertThat(bothBlocks(volume)).isEqualTo(onesAround(3));
  }

  @Test
  void aWriteThroughWaitsAndGetsItsOwnError() throws IOException {
    volume.cache(Map.of("mode", "write-through"));
    rig.disk(Rig.HOME).badBlocks.add(21L);

    assertThatThrownBy(() -> volume.write(OFFSET, filled(Device.PAGE, 2)))
        .isInstanceOf(IOException.class);
    assertThat(volume.lostRanges()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aKillLosesNoneAndNoneIsDoneTwice(boolean maintainedFirst) throws Exception {
    rig.disk(Rig.HOME).beforeRead = homeAnswers::join;
    start(() -> volume.write(OFFSET, filled(Device.PAGE, 2))).get(1, TimeUnit.MINUTES);
    Rig killed = rig.copy();
    if (maintainedFirst) {
      VolumeFolder.record(
          TierSet.open(
              killed, killed.description(), Overrides.NONE, Set.of(), killed.machine::now));
    }
    Volume recovered = killed.open();
    assertThat(bothBlocks(recovered)).isEqualTo(onesAround(2));

    recovered.write(20 * Device.PAGE, onesAround(3));
    assertThat(bothBlocks(killed.restart(false).open())).isEqualTo(onesAround(3));
  }
}
