package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.serving.SharedEngine;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.HistoryTransfer;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Tiers;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HistoryFileTest {
  private static final int PAGES = 6000;
  private Rig rig;
  private Volume volume;

  /** More pages than one block of the file holds, used in a random order. */
  @BeforeEach
  void use() throws IOException {
    rig = Rig.formatted(Rig.config(Rig.tier("a", 3000), Rig.tier(Rig.HOME, PAGES)));
    volume = rig.open();
    volume.use("fast", Rig.onTier(0));
    var random = new Random(1);
    for (int request = 0; request < 8000; request++) {
      read(random.nextInt(PAGES));
      if (request % 50 == 0) {
        volume.commit();
      }
    }
  }

  private void read(long page) throws IOException {
    volume.read(page * Device.PAGE, ByteBuffer.allocate(Device.PAGE));
  }

  private void restart() throws IOException {
    volume.saveHistory();
    volume.close();
    volume = rig.open();
  }

  /** A tier's pages from the least recently used on, each with its count and its rank by age. */
  private List<String> history(int tier) {
    return volume
        .gate
        .stack()
        .engine
        .with(
            engine -> {
              Tiers tiers = engine.tiers();
              long newest =
                  IntStream.range(0, tiers.known(0))
                      .mapToLong(at -> tiers.known(0, at).age())
                      .min()
                      .orElseThrow();
              return LongStream.iterate(tiers.oldest(tier), page -> page != Page.NONE, tiers::newer)
                  .mapToObj(
                      page ->
                          page
                              + " "
                              + tiers.page(page).reads()
                              + " "
                              + (tiers.page(page).age() - newest)
                              + " "
                              + tiers.page(page).interval())
                  .toList();
            });
  }

  @Test
  void aRestartKeepsEveryPagesOrderCountsAndAge() throws IOException {
    List<String> cached = history(0);
    List<String> atHome = history(1);
    restart();
    assertThat(history(0)).isNotEqualTo(cached);

    volume.restoreHistory();
    assertThat(history(0)).hasSizeGreaterThan(2500).isEqualTo(cached);
    assertThat(history(1)).hasSizeGreaterThan(1000).isEqualTo(atHome);
  }

  @Test
  void aPageThatIsUsedFirstStaysTheMostRecent() throws IOException {
    long oldest = volume.gate.stack().engine.with(engine -> engine.tiers().oldest(0));
    restart();
    read(oldest);
    volume.restoreHistory();
    assertThat(history(0)).last().asString().startsWith(oldest + " 1 0 ");
  }

  @Test
  void requestsMayComeBetweenItsBlocks() throws IOException {
    var random = new Random(2);
    SharedEngine engine = volume.gate.stack().engine;
    HistoryTransfer transfer = engine.with(Engine::transferHistory);
    ByteBuffer record = ByteBuffer.allocate(HistoryTransfer.RECORD_BYTES);
    Set<Long> saved = new HashSet<>();
    List<String> before = history(0);
    while (engine.with(locked -> transfer.save(record.clear()))) {
      saved.add(record.getLong(0));
      if (random.nextInt(3) == 0) {
        read(Long.parseLong(before.get(random.nextInt(before.size())).split(" ", -1)[0]));
      }
    }
    engine.run(Engine::check);
    assertThat(before).allMatch(page -> saved.contains(Long.valueOf(page.split(" ", -1)[0])));
    assertThat(history(0)).hasSameSizeAs(before);
  }

  @Test
  void aDamagedBlockIsLeftOut() throws IOException {
    List<String> cached = history(0);
    restart();
    rig.disk("history-" + volume.config().id()).content()[100] ^= 1;
    volume.restoreHistory();
    assertThat(history(0)).contains(cached.get(cached.size() - 1)).doesNotContain(cached.get(0));
  }
}
