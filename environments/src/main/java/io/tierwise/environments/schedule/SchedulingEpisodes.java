package io.tierwise.environments.schedule;

import io.tierwise.policies.schedule.Scheduler;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Task;
import java.util.List;

/**
 * The scheduling problem as a task: a step chooses one object's pool, and an episode runs through
 * the training periods of one workload. The workloads take turns.
 */
public final class SchedulingEpisodes implements Task {
  private final List<Accesses> workloads;
  private final SchedulerSpec spec;
  private Accesses accesses;
  private DataCentre dataCentre;
  private FutureAccesses lookahead;
  private Phase phase = Phase.RUNNING;
  private int lastPeriod;
  private double nextShare;
  private int episodes;

  /** The first episode is cut to a share of its length, so that workers do not keep in step. */
  public SchedulingEpisodes(List<Accesses> workloads, SchedulerSpec spec, double firstShare) {
    if (!spec.kind().learns() || spec.corrects()) {
      throw new IllegalArgumentException("this scheduler has no network that chooses pools");
    }
    this.workloads = workloads;
    this.spec = spec;
    nextShare = firstShare;
    accesses = workloads.get(0);
    dataCentre = new DataCentre(accesses, spec, null);
    lookahead = new FutureAccesses(accesses, spec.horizon());
  }

  @Override
  public int features() {
    return spec.task().shape().inputs();
  }

  @Override
  public int actions() {
    return spec.pools();
  }

  @Override
  public void reset(float[] state) {
    accesses = workloads.get(episodes++ % workloads.size());
    dataCentre = new DataCentre(accesses, spec, null);
    lookahead = new FutureAccesses(accesses, spec.horizon());
    phase = Phase.RUNNING;
    lastPeriod = (int) ((accesses.trainPeriods() - 1) * nextShare);
    nextShare = 1;
    while (!dataCentre.scheduler().hasDecision()) {
      serve();
    }
    dataCentre.scheduler().observe(state);
  }

  @Override
  public float step(int action, float[] nextState) {
    Scheduler scheduler = dataCentre.scheduler();
    scheduler.decide(action);
    double reward =
        spec.creditsObjects()
            ? scheduler.credit(this::comingAccesses)
            : scheduler.publishedReward();
    while (!scheduler.hasDecision() && dataCentre.period() < accesses.trainPeriods()) {
      serve();
    }
    if (scheduler.hasDecision()) {
      scheduler.observe(nextState);
      // The round after the last training period is for the test to judge.
      phase = dataCentre.period() > lastPeriod ? Phase.TRUNCATED : Phase.RUNNING;
    } else {
      phase = Phase.TERMINAL;
    }
    return (float) reward;
  }

  @Override
  public Phase phase() {
    return phase;
  }

  private void serve() {
    var unused = dataCentre.servePeriod();
    lookahead.moveTo(dataCentre.period());
  }

  private double comingAccesses(long id) {
    int object = accesses.objectOf(id, spec);
    return object < 0 ? 0 : lookahead.applyAsDouble(object);
  }
}
