package io.tierwise.storage.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.LongStream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import org.junit.jupiter.api.Test;

/** Drives the engine with wild advice, overlapping plans and failures, over a model of the data. */
class EngineTest {
  private static final int PAGES = 60;
  private static final DeviceSpec DEVICE =
      new DeviceSpec("d", 1, 1, 1000, 1000, 1e9, 1e9, 0, null, null, false);

  @Property(tries = 150, seed = "7")
  void everyReadFindsTheLastWriteWhateverThePolicySays(
      @ForAll long seed,
      @ForAll @IntRange(min = 2, max = 8) int tiers,
      @ForAll boolean cleanCopies) {
    new Run(new Random(seed), tiers, cleanCopies).play();
  }

  @Test
  void aPageInUseTurnsOtherRequestsAwayUntilItsPlanEnds() {
    Engine engine =
        new Engine(
            TierLayout.simulated(List.of(DEVICE, DEVICE), List.of(4), 4096, true),
            (plan, step) -> {});
    Plan first = new Plan();
    assertThat(engine.planBlocks(first, 0, true, 10, 12, true)).isTrue();
    assertThat(engine.planBlocks(new Plan(), 0, false, 9, 11, true)).isFalse();
    assertThat(engine.tiers().page(9).age()).isEqualTo(Page.NEVER);
    engine.commit(first, 0, 5, 5);
    assertThat(engine.planBlocks(new Plan(), 5, false, 9, 11, true)).isTrue();
  }

  @Property(tries = 50, seed = "7")
  void pinsThatChangeInStepsReachEveryPageThoughOthersLeaveBetween(@ForAll long seed) {
    Engine engine =
        new Engine(
            TierLayout.simulated(List.of(DEVICE, DEVICE), List.of(PAGES), 4096, true),
            (plan, step) -> {});
    engine.restore(
        stored -> {
          for (int page = 0; page < PAGES; page++) {
            stored.at(page, 0, page, 1, 0);
          }
        });
    engine
        .pinInSteps(new PinnedRanges(List.of(new PinnedRanges.Range(0, 30, 0))), PAGES)
        .forEach(Runnable::run);
    Random random = new Random(seed);
    List<Long> evictable = new ArrayList<>(LongStream.range(0, 20).boxed().toList());

    for (Runnable step :
        engine.pinInSteps(new PinnedRanges(List.of(new PinnedRanges.Range(20, PAGES, 0))), 7)) {
      engine.reassign(evictable.remove(random.nextInt(evictable.size())), 1, 0, false);
      step.run();
    }

    Tiers tiers = engine.tiers();
    assertThat(LongStream.iterate(tiers.oldest(0), page -> page != Page.NONE, tiers::newer))
        .hasSize(20 - 9)
        .containsExactlyInAnyOrderElementsOf(evictable);
  }

  @Test
  void aPolicyCannotHideAFailureInsideTheEngine() {
    TierLayout layout = TierLayout.simulated(List.of(DEVICE, DEVICE), List.of(4), 4096, true);
    // A space without a table fails half way through a move.
    MovePlanner movePlanner =
        new MovePlanner(
            layout, new PageTable(2), new SpaceAllocator(layout, null), null, new DiscardFence());
    Policy quiet =
        new Policy() {
          @Override
          public void migrate(Moves moves) {
            assertThatThrownBy(() -> moves.move(1, 0)).isInstanceOf(NullPointerException.class);
          }
        };
    assertThatThrownBy(() -> movePlanner.ask(quiet, new Plan(), 8))
        .hasMessageContaining("half changed");
  }

  @Test
  void historyIsBoundedByTheFasterTiersNotByTheTrace() {
    Simulator simulator =
        new Simulator(
            TierLayout.simulated(List.of(DEVICE, DEVICE), List.of(2000), 4096, true),
            Caching.LAZY,
            Timing.CLOSED,
            new Policy() {});
    for (int page = 0; page < 50_000; page += 10) {
      simulator.serve(0, false, page, 10);
    }
    Tiers tiers = simulator.engine().tiers();
    assertThat(tiers.known(1)).isEqualTo(8000);
    assertThat(tiers.page(0).reads()).isZero();
    assertThat(tiers.page(49_999).reads()).isEqualTo(1);
  }

  @Test
  void aPagesHistoryIsCountedInPageAccesses() {
    Simulator simulator =
        new Simulator(
            TierLayout.simulated(List.of(DEVICE, DEVICE), List.of(4), 4096, true),
            Caching.LAZY,
            Timing.CLOSED,
            new Policy() {});
    simulator.serve(0, false, 7, 1);
    simulator.serve(0, false, 20, 3);
    simulator.serve(0, true, 7, 2);
    Page page = simulator.engine().tiers().page(7);
    assertThat(List.of(page.reads(), page.writes(), page.lastRequestPages()))
        .containsExactly(1, 1, 2);
    assertThat(List.of(page.interval(), page.age(), page.sinceMove()))
        .containsExactly(4L, 2L, Page.NEVER);
    assertThat(page.lastWasWrite()).isTrue();
  }

  private static final class Run implements Policy {
    private final Random random;
    private final int tiers;
    private final Engine engine;
    private final Route route;
    private final List<Integer> capacities;
    private final Map<List<Long>, Integer> stored = new HashMap<>();
    private final int[] expected = new int[PAGES];
    private final List<Plan> underWay = new ArrayList<>();
    private final List<int[]> leftSlots = new ArrayList<>();
    private int version;

    Run(Random random, int tiers, boolean cleanCopies) {
      this.random = random;
      this.tiers = tiers;
      capacities = random.ints(tiers - 1, 1, 9).boxed().toList();
      List<Integer> slots =
          capacities.stream().map(pages -> pages + 1 + random.nextInt(6)).toList();
      TierLayout layout =
          new TierLayout(
              Collections.nCopies(tiers, DEVICE),
              capacities,
              slots,
              PAGES,
              4096,
              cleanCopies,
              PAGES * 4096L);
      route = new Route(layout);
      engine =
          new Engine(
              layout,
              (plan, step) -> {
                if (plan.tier(step, false) != tiers - 1) {
                  leftSlots.add(new int[] {plan.tier(step, false), (int) plan.slot(step, false)});
                }
              });
    }

    void play() {
      engine.use(this);
      engine.cache(
          new Caching(Caching.Mode.WRITE_BACK, random.nextInt(3), random.nextInt(4) / 3.0));
      for (int now = 0; now < 600; now++) {
        Plan plan = new Plan();
        int pages = 1 + random.nextInt(12);
        int first = random.nextInt(PAGES - pages);
        boolean planned =
            random.nextInt(4) == 0
                ? (random.nextBoolean() && engine.planCleaning(plan, now, 4))
                    || engine.planMoves(plan, now, 8)
                : engine.planBlocks(plan, now, random.nextBoolean(), first, first + pages, true);
        if (planned) {
          underWay.add(plan);
        }
        while (underWay.size() > random.nextInt(4)) {
          end(underWay.remove(random.nextInt(underWay.size())), now);
        }
        while (leftSlots.size() > random.nextInt(3)) {
          int[] slot = leftSlots.remove(0);
          engine.recycle(slot[0], slot[1]);
        }
        for (int tier = 0; tier < tiers - 1; tier++) {
          assertThat(engine.tiers().known(tier)).isLessThanOrEqualTo(capacities.get(tier));
        }
      }
      underWay.forEach(plan -> end(plan, 600));
      engine.check();
      assertThat(engine.counters().requests()).isPositive();
    }

    private void end(Plan plan, long now) {
      if (random.nextInt(10) == 0) {
        engine.cancel(plan, now);
        return;
      } else if (plan.isPlain()) {
        // The simulator makes this call without a route.
        route.request(plan);
        DeviceCalls reads = route.reads();
        assertThat(List.of(reads.size(), reads.blocks(0), route.writes().size()))
            .containsExactly(1, 1, 0);
        assertThat(List.of((long) reads.tier(0), reads.address(0)))
            .isEqualTo(place(plan, 0, false));
      }
      for (int step = 0; step < plan.size(); step++) {
        int page = (int) plan.page(step);
        assertThat(stored.getOrDefault(place(plan, step, false), 0))
            .as("page %d", page)
            .isEqualTo(expected[page]);
        boolean written = plan.isWrite() && step < plan.requestPages();
        expected[page] = written ? ++version : expected[page];
        if (written || plan.copies(step)) {
          stored.put(place(plan, step, true), expected[page]);
        }
        if (plan.mirrors(step)) {
          stored.put(List.of(tiers - 1L, (long) page), expected[page]);
        }
      }
      engine.commit(plan, now, now, now);
    }

    private static List<Long> place(Plan plan, int step, boolean after) {
      return List.of((long) plan.tier(step, after), plan.slot(step, after));
    }

    @Override
    public void place(Request request, Placement placement) {
      for (int index = 0; index < request.pages(); index++) {
        placement.page(index, random.nextBoolean() ? 0 : random.nextInt(tiers));
      }
      if (random.nextBoolean()) {
        placement.evictToFit();
      } else if (random.nextBoolean()) {
        placement.dropToFit();
      }
    }

    @Override
    public long victim(int tier) {
      return random.nextLong(-2, PAGES + 3);
    }

    @Override
    public void migrate(Moves moves) {
      for (int i = 0; i < 12; i++) {
        moves.move(random.nextLong(-2, PAGES + 3), random.nextInt(tiers));
      }
    }
  }
}
