package io.tierwise.storage.sim;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Latencies worked out by hand. A page takes 11 us to read and 21 us to write on the fast device,
 * and 1,010 us to read on the slow one. Where moves overlap, each page of a plan takes 2 us more.
 */
class OverlappedMovesTest {
  private static final long US = 1000;
  private static final long HOT = 0;
  private static final long FETCHED = 50;

  /** Keeps what is written, and fetches one page once it has seen a read. */
  private static final class FetchesOnce implements Policy {
    private boolean due;

    @Override
    public void place(Request request, Placement placement) {
      due |= !request.isWrite();
      if (request.isWrite()) {
        placement.all(0);
      }
    }

    @Override
    public void migrate(Moves moves) {
      if (due) {
        moves.move(FETCHED, 0);
      }
    }
  }

  private static Simulator simulator(boolean overlaps, double slowIops) {
    List<DeviceSpec> devices =
        List.of(
            new DeviceSpec("fast", 10, 20, 4096, 4096, 1e9, 1e9, 0, null, null, overlaps),
            new DeviceSpec(
                "slow", 1000, 1000, 409.6, 409.6, slowIops, 1e9, 0, null, null, overlaps));
    Simulator simulator =
        new Simulator(
            TierLayout.simulated(devices, List.of(4), 4096, true),
            Caching.LAZY,
            Timing.CLOSED,
            new FetchesOnce());
    simulator.serve(0, true, HOT, 1);
    return simulator;
  }

  /**
   * The fetch starts as a hit ends, or 60 us later where the mover is a thread that must wake. The
   * next request comes so long after the hit.
   */
  @ParameterizedTest
  @CsvSource({
    // Held devices: the slow one until 1,010 and the fast one until 1,031.
    "false, 1e9, 100, 0, 942",
    "false, 1e9, 100, 9, 1920",
    // Overlapped: only the fetched page waits, and whoever is behind the fetch in a queue.
    "true, 1e9, 100, 0, 13",
    "true, 1e9, 1070, 0, 14",
    "true, 1e9, 100, 9, 1012",
    "true, 1000, 100, 9, 1972",
    "true, 1e9, 100, 50, 1006",
    "true, 1e9, 1093, 50, 13",
  })
  void aRequestDuringAFetch(boolean overlaps, double slowIops, long afterUs, long page, long us) {
    Simulator simulator = simulator(overlaps, slowIops);
    simulator.serve(1000 * US, false, HOT, 1);
    assertThat(simulator.serve((1000 + afterUs) * US, false, page, 1)).isEqualTo(us * US);
  }

  /**
   * The mover wakes at 83 us, after the write, and polls again at 243. So it fetches until 1,276,
   * beside a miss from 123 to 1,135, and the next read takes 13 us more. One that sleeps is too
   * late for the next read.
   */
  @ParameterizedTest
  @CsvSource({"100, 154", "100000, 1012"})
  void aFetchStartsWhileAMissIsUnderWayIfTheMoverIsAwake(long thinkUs, long us) {
    Simulator simulator = simulator(true, 1e9);
    assertThat(simulator.serve(thinkUs * US, false, FETCHED - 1, 1)).isEqualTo(1012 * US);
    assertThat(simulator.serve(thinkUs * US, false, FETCHED, 1)).isEqualTo(us * US);
  }
}
