package io.tierwise.cluster.canary;

import java.util.List;

/**
 * How the trial of a version stands. Its time is cut into steps. The first step is not measured,
 * since a policy needs time to settle, and the daemons are compared after each later one. The
 * components' names are JSON keys.
 *
 * @param state {@code running}, {@code promoted} or {@code rolled back}
 * @param startedMillis by the job store's clock
 * @param daemons how many were given the version
 * @param steps how many had passed at the last comparison
 */
public record Canary(
    String state,
    CanaryPlan plan,
    long startedMillis,
    int daemons,
    long steps,
    CanaryVerdict verdict) {
  public static final String RUNNING = "running";
  public static final String PROMOTED = "promoted";
  public static final String ROLLED_BACK = "rolled back";

  private static final int PLANNED_STEPS = 4;

  /** A canary that is still unclear by then is rolled back. */
  private static final int LIMIT_STEPS = 4 * PLANNED_STEPS;

  public static Canary start(CanaryPlan plan, long nowMillis, int daemons) {
    return new Canary(
        RUNNING,
        plan,
        nowMillis,
        daemons,
        1,
        new CanaryVerdict(CanaryVerdict.Finding.UNCLEAR, "it has only begun"));
  }

  /** Whether a measurement that began at this time counts. */
  public boolean hasSettledAt(long millis) {
    return stepsAt(millis) >= 1;
  }

  public boolean isDueAt(long millis) {
    return stepsAt(millis) > steps;
  }

  /**
   * Compares the daemons. A worse version is rolled back at once, and a good one waits for its
   * time.
   */
  public Canary judged(List<Participant> participants, long nowMillis) {
    CanaryVerdict found = CanaryJudge.judge(participants, plan.tolerancePercent() / 100);
    long passed = stepsAt(nowMillis);
    String next =
        switch (found.finding()) {
          case WORSE -> ROLLED_BACK;
          case BETTER, NO_WORSE -> passed >= PLANNED_STEPS ? PROMOTED : RUNNING;
          case UNCLEAR -> passed >= LIMIT_STEPS ? ROLLED_BACK : RUNNING;
        };
    return new Canary(next, plan, startedMillis, daemons, passed, found);
  }

  /** Ends it without a comparison. */
  public Canary ended(String end, CanaryVerdict why) {
    return new Canary(end, plan, startedMillis, daemons, steps, why);
  }

  /** The verdict in a sentence. */
  public String describe() {
    return verdict.finding().label() + "; " + verdict.reason();
  }

  private long stepsAt(long millis) {
    return (millis - startedMillis) * PLANNED_STEPS / (1000 * plan.seconds());
  }
}
