package io.tierwise.environments.schedule;

import io.tierwise.policies.schedule.ForecastCorrection;
import io.tierwise.policies.schedule.Migration;
import io.tierwise.policies.schedule.Pools;
import io.tierwise.policies.schedule.Scheduler;
import io.tierwise.policies.schedule.SchedulerSpec;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The modelled deployment: pools with their executors, and a switch that sees each access pass and
 * commands them. Every object starts on the slowest pool. Used by one thread.
 */
final class DataCentre {
  private final Accesses accesses;
  private final SchedulerSpec spec;
  private final @Nullable ForecastCorrection correction;
  private final PoolExecutor[] executors;
  private final int[] poolOf;
  private Scheduler active;
  private int period;
  private double migrationSeconds;
  private long moves;

  DataCentre(Accesses accesses, SchedulerSpec spec, @Nullable ForecastCorrection correction) {
    this.correction = correction;
    this.accesses = accesses;
    this.spec = spec;
    Pools pools = accesses.pools();
    executors = new PoolExecutor[pools.count()];
    Arrays.setAll(
        executors,
        pool ->
            new PoolExecutor(
                pools.get(pool),
                accesses.periodSeconds(),
                pool == pools.home() ? pools.get(pool).blocks() : 0));
    poolOf = new int[accesses.objects()];
    Arrays.fill(poolOf, pools.home());
    active = standby();
  }

  Scheduler scheduler() {
    return active;
  }

  /** Another switch on the same pools, with an empty table until one is mirrored to it. */
  Scheduler standby() {
    var scheduler = new Scheduler(spec, accesses.pools(), accesses.periodSeconds(), this::execute);
    if (accesses.isAddressedBy(spec)) {
      scheduler.takeIdsAsAddresses();
    }
    if (correction != null) {
      scheduler.correctWith(correction);
    }
    return scheduler;
  }

  void failOverTo(Scheduler standby) {
    active = standby;
  }

  /** How many periods have been served. */
  int period() {
    return period;
  }

  /** Moves objects to where a plan has them in the next period, without the switch. */
  void follow(OfflinePlanner plan) {
    int[] planned = poolOf.clone();
    plan.place(period, planned);
    for (int object = 0; object < planned.length; object++) {
      if (planned[object] != poolOf[object]) {
        move(object, planned[object]);
      }
    }
    checkRoom();
  }

  PeriodCost servePeriod() {
    int first = accesses.start(period);
    int end = accesses.start(++period);
    double accessSeconds = 0;
    for (int access = first; access < end; access++) {
      int object = accesses.object(access);
      accessSeconds +=
          executors[poolOf[object]].serve(accesses.blocks(object), accesses.isWrite(access));
      active.saw(
          accesses.id(object, spec),
          accesses.blocks(object),
          accesses.isWrite(access),
          accesses.phase(access));
    }
    double[] iops = Arrays.stream(executors).mapToDouble(PoolExecutor::endPeriod).toArray();
    double mean = Arrays.stream(iops).sum() / iops.length;
    double imbalance =
        Math.sqrt(
            Arrays.stream(iops).map(each -> (each - mean) * (each - mean)).sum() / iops.length);
    PeriodCost cost =
        new PeriodCost(end - first, accessSeconds, migrationSeconds, moves, imbalance);
    migrationSeconds = 0;
    moves = 0;
    active.endPeriod();
    return cost;
  }

  private void execute(Migration migration) {
    for (int move = 0; move < migration.size(); move++) {
      int object = accesses.objectOf(migration.object(move), spec);
      if (object < 0) {
        // Moving an object that the trace never touches costs time and room like any other move.
        copy(migration.blocks(move), migration.from(move), migration.to(move));
        continue;
      } else if (poolOf[object] != migration.from(move)) {
        throw new IllegalStateException(
            "object " + object + " is not in pool " + migration.from(move));
      }
      move(object, migration.to(move));
    }
    checkRoom();
  }

  private void move(int object, int pool) {
    copy(accesses.blocks(object), poolOf[object], pool);
    poolOf[object] = pool;
  }

  private void copy(int blocks, int from, int to) {
    migrationSeconds += executors[from].release(blocks);
    migrationSeconds += executors[to].accept(blocks);
    moves++;
  }

  private void checkRoom() {
    for (int pool = 0; pool < executors.length; pool++) {
      if (executors[pool].isOverfull()) {
        throw new IllegalStateException("pool " + pool + " was sent more than it holds");
      }
    }
  }
}
