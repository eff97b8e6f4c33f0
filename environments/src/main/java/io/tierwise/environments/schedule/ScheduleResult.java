package io.tierwise.environments.schedule;

import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.ForecastCorrection;
import io.tierwise.policies.schedule.Scheduler;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A scheduler's simulated costs, period by period. */
public record ScheduleResult(List<PeriodCost> periods) {
  public ScheduleResult {
    periods = List.copyOf(periods);
  }

  /**
   * Runs a scheduler from the first period and reports the test periods, which so begin with the
   * table and placement that it has reached. It mirrors to a standby after each round.
   *
   * @param actor null for a rule
   */
  static ScheduleResult of(Accesses accesses, SchedulerSpec spec, @Nullable DenseWeights actor) {
    return new ScheduleResult(
        costs(accesses, spec, actor, accesses.periods())
            .subList(accesses.trainPeriods(), accesses.periods()));
  }

  /** The costs of the first so many periods. */
  static List<PeriodCost> costs(
      Accesses accesses, SchedulerSpec spec, @Nullable DenseWeights actor, int periods) {
    if (spec.kind().learns() && actor == null) {
      throw new IllegalArgumentException(spec.kind().label() + " needs weights");
    }
    DenseNetwork poolChoice = actor == null || spec.corrects() ? null : new DenseNetwork(actor);
    DataCentre dataCentre =
        new DataCentre(
            accesses,
            spec,
            actor != null && spec.corrects() ? new ForecastCorrection(actor) : null);
    Scheduler standby = dataCentre.standby();
    float[] state = new float[spec.features().size()];
    List<PeriodCost> costs = new ArrayList<>();
    OfflinePlanner plan =
        spec.kind() == SchedulerKind.CLAIRVOYANT ? new OfflinePlanner(accesses) : null;
    while (dataCentre.period() < periods) {
      if (plan != null) {
        dataCentre.follow(plan);
      }
      costs.add(dataCentre.servePeriod());
      Scheduler scheduler = dataCentre.scheduler();
      while (scheduler.hasDecision()) {
        if (poolChoice == null) {
          scheduler.decideByForecast();
        } else {
          scheduler.observe(state);
          scheduler.decide(poolChoice.best(state));
        }
      }
      scheduler.mirrorTo(standby);
    }
    return costs;
  }

  /** The latency of all accesses and all moves. */
  public double totalLatencySeconds() {
    return periods.stream().mapToDouble(PeriodCost::accessSeconds).sum() + migrationSeconds();
  }

  public double migrationSeconds() {
    return periods.stream().mapToDouble(PeriodCost::migrationSeconds).sum();
  }

  /** The mean over periods of equation 25. */
  public double loadImbalance() {
    return periods.stream().mapToDouble(PeriodCost::imbalance).average().orElse(0);
  }

  public long accesses() {
    return periods.stream().mapToLong(PeriodCost::accesses).sum();
  }

  public long moves() {
    return periods.stream().mapToLong(PeriodCost::moves).sum();
  }
}
