package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.function.IORunnable;
import org.apache.commons.io.function.Uncheck;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which devices a client's flush waits for, and that leaving the others out loses nothing. */
class FlushTest {
  private static final int PAGE = Device.PAGE;
  private static final VolumeConfig CONFIG =
      Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES));

  private final List<String> flushed = new CopyOnWriteArrayList<>();

  private Rig rig() throws IOException {
    Rig rig = Rig.formatted(CONFIG);
    for (String name : List.of("a", Rig.HOME)) {
      rig.disk(name).afterFlush = () -> flushed.add(name);
    }
    return rig;
  }

  private static void write(Volume volume, int page, long mark) throws IOException {
    volume.write((long) page * PAGE, ByteBuffer.allocate(PAGE).putLong(0, mark));
  }

  private static long read(Volume volume, int page) throws IOException {
    ByteBuffer data = ByteBuffer.allocate(PAGE);
    volume.read((long) page * PAGE, data);
    return data.getLong(0);
  }

  private static void sendHome(Volume volume, int page) throws IOException {
    volume.use(
        "evict",
        new Policy() {
          @Override
          public void migrate(Moves moves) {
            moves.move(page, 1);
          }
        });
    volume.gate.runUnlocked(stack -> stack.moves.step());
    volume.use("fast", Rig.onTier(0));
  }

  private Set<String> devicesOfAFlush(Volume volume) throws IOException {
    flushed.clear();
    volume.flush();
    return Set.copyOf(flushed);
  }

  @Test
  void aWriteBackAddsHomeOnlyIfItsPageWasWrittenSinceTheLastFlush() throws IOException {
    Rig rig = rig();
    Volume volume = rig.open();
    volume.use("fast", Rig.onTier(0));
    write(volume, 20, 1);
    volume.commit();

    sendHome(volume, 20);
    write(volume, 21, 2);
    assertThat(devicesOfAFlush(volume)).containsExactly("a");
    write(volume, 22, 3);
    sendHome(volume, 22);
    assertThat(devicesOfAFlush(volume)).contains(Rig.HOME);

    try (Volume recovered = rig.restart(true).open()) {
      assertThat(List.of(read(recovered, 20), read(recovered, 21), read(recovered, 22)))
          .containsExactly(1L, 2L, 3L);
    }
  }

  @Test
  void promotionsAddNoDevice() throws IOException {
    try (Volume volume = rig().open()) {
      volume.use("fast", Rig.onTier(0));
      read(volume, 20);
      assertThat(devicesOfAFlush(volume)).isEmpty();

      volume.use("home", Rig.onTier(1));
      write(volume, 21, 1);
      volume.use("fast", Rig.onTier(0));
      read(volume, 22);
      assertThat(devicesOfAFlush(volume)).containsExactly(Rig.HOME);
    }
  }

  @Test
  void aClientsFlushGoesAheadOfABackgroundCommitThatWaitsForHome() throws Exception {
    Rig rig = rig();
    try (Volume volume = rig.open()) {
      volume.use("fast", Rig.onTier(0));
      write(volume, 20, 1);
      volume.commit();
      sendHome(volume, 20);
      CompletableFuture<Void> reached = new CompletableFuture<>();
      CompletableFuture<Void> released = new CompletableFuture<>();
      rig.disk(Rig.HOME).afterFlush =
          () -> {
            reached.complete(null);
            released.join();
          };
      CompletableFuture<Void> background =
          CompletableFuture.runAsync(
              () ->
                  Uncheck.run(() -> volume.gate.runUnlocked(stack -> stack.committer.makeRoom())));
      try {
        reached.get(1, TimeUnit.MINUTES);
        write(volume, 21, 2);
        CompletableFuture.runAsync(() -> Uncheck.run(volume::flush)).get(1, TimeUnit.MINUTES);
        assertThat(background).isNotDone();
      } finally {
        released.complete(null);
      }
      background.get(1, TimeUnit.MINUTES);
    }
  }

  /** Writes and moves come just too late for a background commit's flush of home. */
  @ParameterizedTest
  @ValueSource(ints = {4 << 10, 16 << 10})
  void whatGoesHomeDuringItsFlushIsLeftForTheNextCommit(int pageBytes) throws IOException {
    for (int seed = 1; seed <= 60; seed++) {
      Random random = new Random(seed);
      Rig rig = Rig.formatted(Rig.withPages(CONFIG, pageBytes));
      Volume volume = rig.open();
      Model model = new Model(rig.machine, 0, (int) volume.sizeBytes());
      volume.use("restless", Rig.restless(random, (int) volume.config().pages()));
      IORunnable work =
          () -> {
            for (int step = 0; step < 4; step++) {
              model.write(
                  volume, random.nextInt((int) volume.sizeBytes() / SimulatedDisk.SECTOR - 8), 8);
              volume.gate.runUnlocked(stack -> stack.moves.step());
            }
          };
      for (int round = 0; round < 1 + seed % 3; round++) {
        work.run();
        model.flush(volume);
        work.run();
        rig.disk(Rig.HOME).afterFlush = () -> Uncheck.run(work);
        volume.gate.runUnlocked(stack -> stack.committer.makeRoom());
        rig.disk(Rig.HOME).afterFlush = () -> {};
      }

      try (Volume recovered = rig.restart(true).open()) {
        model.verify(recovered, rig.disk(Rig.HOME), false);
      }
    }
  }
}
