package io.tierwise.policies.schedule;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.LongToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * The scheduler at the switch. It learns of objects only from access records, and acts only by
 * sending commands. A rule acts by itself. For a learned kind, the end of each period queues a
 * round of decisions, one for each object that was accessed or is forecast to be. Used by one
 * thread at a time.
 */
public final class Scheduler {
  final SwitchTable table;

  /**
   * The cost of an access to one block of each pool, as rewards assume it. On a volume it is
   * measured.
   */
  final double[] accessSeconds;

  private final SchedulerSpec spec;
  private final SchedulerState state;
  private final PublishedReward published;
  private final Consumer<Migration> executors;
  private final List<TrackedObject> round = new ArrayList<>();
  private @Nullable ForecastCorrection correction;
  private int decided;
  private double reward;

  /** {@code executors} carries out each migration, or copies it, before it returns. */
  public Scheduler(
      SchedulerSpec spec, Pools pools, double periodSeconds, Consumer<Migration> executors) {
    if (spec.pools() != pools.count()) {
      throw new IllegalArgumentException(
          "the scheduler is for " + spec.pools() + " pools, not " + pools.count());
    }
    this.spec = spec;
    this.executors = executors;
    table = new SwitchTable(spec, pools, periodSeconds);
    state = spec.state();
    published = new PublishedReward(spec.reward(), pools.count());
    accessSeconds = pools.list().stream().mapToDouble(Pools.Pool::accessSeconds).toArray();
  }

  /** Says that ids are the addresses of single blocks, so that it may move ones never accessed. */
  public void takeIdsAsAddresses() {
    table.idsAreAddresses = true;
  }

  /** Gives it the network that a spec which {@link SchedulerSpec#corrects} needs. */
  public void correctWith(ForecastCorrection network) {
    correction = network;
  }

  /** Takes the record of an access that was served when {@code phase} of the period had passed. */
  public void saw(long id, int blocks, boolean write, double phase) {
    TrackedObject object = table.record(id, blocks, 1, phase);
    table.map.countAccess(object, write);
    object.written += write ? 1 : 0;
    if (spec.kind() == SchedulerKind.LRU || spec.kind() == SchedulerKind.FIFO) {
      Migration migration = table.map.plan(object, Math.max(0, object.pool - 1));
      send();
      if (spec.kind() == SchedulerKind.LRU) {
        table.map.revalue(object, (double) table.accesses);
      } else {
        for (int move = 0; move < migration.size(); move++) {
          table.map.revalue(migration.tracked(move), (double) table.accesses);
        }
      }
    }
  }

  /** Ends a period. Decisions that are left from the one before are dropped. */
  public void endPeriod() {
    table.endPeriod();
    if (correction != null) {
      correction.apply(table);
    }
    round.clear();
    decided = 0;
    if (spec.kind() == SchedulerKind.HEAT_RANK) {
      table.objects.forEach(object -> object.worth = object.decayed[0]);
      table.map.rebuild(table.objects);
      HeatRank.arrange(table, spec.bonus(), this::send);
    } else if (spec.kind().learns() || spec.forecast()) {
      for (TrackedObject object : table.objects) {
        object.worth = state.worth(table, object);
        if (state.decides(table, object)) {
          round.add(object);
        }
      }
      table.map.rebuild(table.objects);
      round.sort(state.order());
      published.beginRound(table.objects);
    }
    while (spec.kind() == SchedulerKind.FORECAST_ONLY && hasDecision()) {
      decideByForecast();
    }
  }

  /** Sends the next object to the pool where it is forecast to gain most. */
  public void decideByForecast() {
    decide(ForecastState.class.cast(state).best(table, round.get(decided)));
  }

  public boolean hasDecision() {
    return decided < round.size();
  }

  /** Writes the state of the next decision. */
  public void observe(float[] into) {
    state.observe(table, round.get(decided), into);
  }

  /**
   * Sends the next object to a pool, unless it is too large, bandwidth has run out, or a forecast
   * says that the move loses.
   */
  public void decide(int pool) {
    Migration migration =
        table.map.plan(round.get(decided++), Objects.checkIndex(pool, spec.pools()));
    if (!state.allowsPlan(table)) {
      table.map.undo();
    }
    reward = published.after(migration, accessSeconds);
    send();
  }

  /** The last decision's reward by equation 12. */
  public double publishedReward() {
    return reward;
  }

  /**
   * The last decision's own reward: the latency that its object saves, less the time to move it and
   * the price of its room, which is what the objects that it displaced lose and cost to move.
   *
   * @param accesses how often each object turned out to be accessed over the horizon
   */
  public double credit(LongToDoubleFunction accesses) {
    return state.credit(
        table, accesses, DemandState.unitSeconds(table.pools, round.get(decided - 1).blocks));
  }

  /** Gives a standby a copy of the table, and of the decisions that are still to be made. */
  public void mirrorTo(Scheduler standby) {
    standby.table.copyFrom(table);
    standby.round.clear();
    standby.decided = 0;
    for (TrackedObject object : round.subList(decided, round.size())) {
      standby.round.add(requireNonNull(standby.table.find(object.id)));
    }
    standby.published.beginRound(standby.table.objects);
  }

  private void send() {
    table.map.commit();
    if (table.map.planned.size() > 0) {
      executors.accept(table.map.planned);
    }
  }
}
