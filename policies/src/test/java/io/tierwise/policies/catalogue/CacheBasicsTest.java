package io.tierwise.policies.catalogue;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.guard.Host;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Cases that any cache should get right. */
class CacheBasicsTest {
  private static final int FAST_PAGES = 2000;

  /** Scattered pages, in the same order again and again. */
  private static LongSupplier loop(int pages, long from) {
    long[] order =
        new SplittableRandom(pages).longs(from, from + 200_000).distinct().limit(pages).toArray();
    AtomicLong next = new AtomicLong();
    return () -> order[(int) (next.getAndIncrement() % pages)];
  }

  private static double hitShare(Host host, int reads, LongSupplier pages) {
    host.simulator.takeCounters();
    host.read(reads, pages);
    return (double) host.simulator.engine().counters().hits(0) / reads;
  }

  @ParameterizedTest
  @CsvSource({
    "auto, cost, 2000",
    "auto, nvme-hdd, 1900",
    "auto, performance, 1300",
    "idle-lru, cost, 2000",
    "idle-s3fifo, nvme-hdd, 1900",
    "readahead-lru, cost, 2000",
    "readahead-s3fifo, cost, 2000"
  })
  void aWorkingSetThatFitsIsNeverEvicted(String policy, String system, int pages) {
    Host host = new Host(system, FAST_PAGES, Host.policy(policy));
    LongSupplier loop = loop(pages, 0);
    host.read(pages, loop);

    assertThat(hitShare(host, 3 * pages, loop)).isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(strings = {"auto", "idle-lru", "readahead-lru"})
  void soIsOneThatComesToATierFullOfOtherPages(String policy) {
    Host host = new Host("cost", FAST_PAGES, Host.policy(policy));
    host.read(3 * FAST_PAGES, Host.scattered(2 * FAST_PAGES));
    LongSupplier loop = loop(1900, 1 << 24);
    host.read(6 * 1900, loop);

    assertThat(hitShare(host, 1900, loop)).isGreaterThan(0.97);
  }

  /**
   * Each file has 4 to 16 pages, and together they are ten times the tier. Until it is full, they
   * look like a working set.
   */
  @ParameterizedTest
  @ValueSource(strings = {"cost", "performance", "nvme-hdd"})
  void aBackupOfSmallFilesLeavesTheHotSetAndIsHardlyWritten(String system) {
    Host host = new Host(system, FAST_PAGES, Host.policy("auto"));
    LongSupplier hot = loop(FAST_PAGES / 4, 0);
    host.read(3 * FAST_PAGES, hot);
    SplittableRandom random = new SplittableRandom(1);

    for (int file = 0; file < FAST_PAGES; file++) {
      if (file == FAST_PAGES / 2) {
        host.simulator.takeCounters();
      }
      host.read((1 << 20) + 32L * random.nextInt(1 << 20), 4 + random.nextInt(13));
    }
    assertThat(host.simulator.engine().counters().written(0)).isLessThan(FAST_PAGES / 4);
    assertThat(hitShare(host, FAST_PAGES / 4, hot)).isGreaterThan(0.9);
  }

  @ParameterizedTest
  @CsvSource({"idle-lru, 1", "idle-lru, 16", "idle-s3fifo, 4", "idle-lru, 256"})
  void aStreamThatIsNotPrefetchedIsHardlyWritten(String policy, int requestPages) {
    Host host = new Host("nvme-hdd", FAST_PAGES, Host.policy(policy));

    for (long page = 0; page < 10 * FAST_PAGES; page += requestPages) {
      host.read(page, requestPages);
    }
    assertThat(host.simulator.engine().counters().written(0)).isLessThan(FAST_PAGES);
  }
}
