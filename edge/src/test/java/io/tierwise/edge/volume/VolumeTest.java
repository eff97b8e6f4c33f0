package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.storage.engine.Pins;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class VolumeTest {
  private Rig rig;
  private Volume volume;

  @BeforeEach
  void open() throws IOException {
    rig = Rig.formatted();
    volume = rig.open();
    volume.use("fast", Rig.onTier(0));
  }

  private void put(int page, int value) throws IOException {
    volume.write(page * 4096L, ByteBuffer.wrap(new byte[] {(byte) value}));
  }

  private int get(int page) throws IOException {
    ByteBuffer one = ByteBuffer.allocate(1);
    volume.read(page * 4096L, one);
    return one.get(0);
  }

  private long used(int tier) {
    return volume.status().tiers().get(tier).usedPages();
  }

  @Test
  void aThrowingPolicyIsReplacedAndItsRequestServed() throws IOException {
    volume.use(
        "faulty",
        new Policy() {
          @Override
          public void place(Request request, Placement placement) {
            placement.all(99);
          }
        });
    put(1, 11);
    assertThat(get(1)).isEqualTo(11);
    assertThat(volume.status().policy()).isEqualTo("idle-lru");
    assertThat(volume.status().policyFailures()).isEqualTo(1);
  }

  @Test
  void pinnedPagesReachTheirTierAndAreNeverEvicted() throws IOException {
    put(40, 7);
    volume.pin(new Pins(List.of(new Pins.Range(0, 4, 0), new Pins.Range(40, 41, 2))));
    volume.use("still", new Policy() {});
    while (!volume.moves().arePinsInPlace()) {
      volume.moves().step();
    }
    assertThat(used(0)).isEqualTo(4);
    volume.use("restless", Rig.restless(new Random(1)));
    for (int page = 4; page < 40; page++) {
      put(page, 1);
      volume.moves().step();
      volume.flush();
    }
    List<VolumeStatus.Tier> before = volume.status().tiers();
    volume.read(0, ByteBuffer.allocate(4 * 4096));
    assertThat(List.of(get(40), get(40))).containsOnly(7);
    assertThat(volume.status().tiers().get(0).hits()).isEqualTo(before.get(0).hits() + 4);
    assertThat(volume.status().tiers().get(2).hits()).isEqualTo(before.get(2).hits() + 2);
  }

  @Test
  void movesKeepToTheirBandwidthLimit() {
    volume.pin(new Pins(List.of(new Pins.Range(0, 4, 0))));
    volume.limitMoves(4096);
    assertThat(volume.moves().step()).isZero();
    long pages = volume.status().promotions();
    assertThat(volume.moves().step() / 1e9).isCloseTo((double) pages, within(0.1));
  }

  @Test
  void threadsThatSharePagesSeeTheirOwnWritesWhilePagesMove() throws Exception {
    volume.use("restless", Rig.restless(new Random(1)));
    ExecutorService threads = Executors.newFixedThreadPool(5);
    List<Future<?>> clients = new ArrayList<>();
    for (int client = 0; client < 4; client++) {
      int offsetInPage = client * 1001;
      clients.add(
          threads.submit(
              () -> {
                Random random = new Random(offsetInPage);
                int[] expected = new int[Rig.PAGES];
                ByteBuffer value = ByteBuffer.allocate(4);
                for (int i = 1; i < 2000; i++) {
                  int page = random.nextInt(Rig.PAGES);
                  volume.read(page * 4096L + offsetInPage, value);
                  assertThat(value.getInt(0)).isEqualTo(expected[page]);
                  expected[page] = i;
                  volume.write(page * 4096L + offsetInPage, value.putInt(0, i));
                  if (i % 3 == 0) {
                    volume.flush();
                  }
                }
                return null;
              }));
    }
    while (!clients.stream().allMatch(Future::isDone)) {
      volume.moves().step();
    }
    threads.shutdown();
    for (Future<?> client : clients) {
      client.get();
    }
    assertThat(volume.status().evictions()).isGreaterThan(100);
  }
}
