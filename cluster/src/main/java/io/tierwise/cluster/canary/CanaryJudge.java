package io.tierwise.cluster.canary;

import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.commons.math3.distribution.TDistribution;

/**
 * Compares the daemons that run a new version with the others, by difference in differences. Each
 * daemon is first compared with its own past, which takes out how hosts differ. The control group's
 * change then takes out what happened to all of them. The unit of Student's t-test is the daemon,
 * since one daemon's requests are far from independent.
 */
public final class CanaryJudge {
  /** One on each side, and one more to show how much daemons differ by chance. */
  public static final int LEAST_DAEMONS = 3;

  /** For "better" and "worse". It is strict because a canary is looked at many times. */
  private static final double SURE = 0.999;

  /** For "no worse". */
  private static final double LIKELY = 0.95;

  /** In a large fleet, a smaller difference can be certain and still mean nothing. */
  private static final double LEAST_DIFFERENCE = 0.01;

  private final List<Participant> canaries;
  private final List<Participant> controls;

  private CanaryJudge(List<Participant> daemons) {
    canaries = daemons.stream().filter(each -> each.isCanary() && each.hasTraffic()).toList();
    controls = daemons.stream().filter(each -> !each.isCanary() && each.hasTraffic()).toList();
  }

  /** {@code tolerance} is the share by which a version that is "no worse" may yet be slower. */
  public static CanaryVerdict judge(List<Participant> daemons, double tolerance) {
    var judge = new CanaryJudge(daemons);
    long chosen = daemons.stream().filter(Participant::isCanary).count();
    // Those that have fallen silent may have done so because of the version.
    if (2L * judge.canaries.size() < Math.max(1, chosen)
        || judge.controls.isEmpty()
        || judge.canaries.size() + judge.controls.size() < LEAST_DAEMONS) {
      return new CanaryVerdict(
          CanaryVerdict.Finding.UNCLEAR,
          String.format(
              Locale.ROOT,
              "traffic is too thin to tell: %d of %d canaries and %d of %d other daemons served %,d"
                  + " requests both before and during the trial",
              judge.canaries.size(),
              chosen,
              judge.controls.size(),
              daemons.size() - chosen,
              LatencySummary.LEAST_REQUESTS));
    }
    CanaryVerdict latency = judge.byLatency(tolerance);
    return judge
        .byGuards(
            LatencySummary::isMostlyOverruled,
            CanaryVerdict.Finding.WORSE,
            "found it slower and took over")
        .or(
            () ->
                latency.finding() == CanaryVerdict.Finding.WORSE
                    ? Optional.empty()
                    : judge.byGuards(
                        LatencySummary::isOverruledNow,
                        CanaryVerdict.Finding.UNCLEAR,
                        "has lately taken over"))
        .orElse(latency);
  }

  /** A guard hides a bad version from the latency, by running something better in its place. */
  private Optional<CanaryVerdict> byGuards(
      Predicate<LatencySummary> sense, CanaryVerdict.Finding finding, String deed) {
    long ofCanaries = canaries.stream().filter(each -> each.isNewlyOverruled(sense)).count();
    long ofControls = controls.stream().filter(each -> each.isNewlyOverruled(sense)).count();
    return (double) ofCanaries / canaries.size() - (double) ofControls / controls.size() > 0.5
        ? Optional.of(
            new CanaryVerdict(
                finding,
                "the guard %s on %d of %d canaries, and on %d of %d other daemons"
                    .formatted(deed, ofCanaries, canaries.size(), ofControls, controls.size())))
        : Optional.empty();
  }

  private CanaryVerdict byLatency(double tolerance) {
    int freedom = canaries.size() + controls.size() - 2;
    double pooled = (squares(canaries) + squares(controls)) / freedom;
    double error = Math.sqrt(varianceOfMean(canaries, pooled) + varianceOfMean(controls, pooled));
    double difference = meanChange(canaries) - meanChange(controls);
    var student = new TDistribution(freedom);
    double sure = error * student.inverseCumulativeProbability(SURE);
    double likely = error * student.inverseCumulativeProbability(LIKELY);
    String figures =
        String.format(
            Locale.ROOT,
            "latency changed by %+.1f%% on %d canaries and by %+.1f%% on %d other daemons, so the"
                + " version's part is %+.1f%% (likely %+.1f%% to %+.1f%%)",
            percent(meanChange(canaries)),
            canaries.size(),
            percent(meanChange(controls)),
            controls.size(),
            percent(difference),
            percent(difference - likely),
            percent(difference + likely));
    if (Math.abs(difference) > Math.max(sure, LEAST_DIFFERENCE)) {
      return new CanaryVerdict(
          difference < 0 ? CanaryVerdict.Finding.BETTER : CanaryVerdict.Finding.WORSE, figures);
    }
    return difference + likely <= Math.log1p(tolerance)
        ? new CanaryVerdict(CanaryVerdict.Finding.NO_WORSE, figures)
        : new CanaryVerdict(
            CanaryVerdict.Finding.UNCLEAR, "latency varies too much to tell: " + figures);
  }

  /** Takes the largest estimate, so that a few restless hosts are not judged by many calm ones. */
  private static double varianceOfMean(List<Participant> group, double pooled) {
    double between = squares(group) / Math.max(1, group.size() - 1);
    double within = group.stream().mapToDouble(Participant::noise).average().orElseThrow();
    return Math.max(pooled, Math.max(between, within)) / group.size();
  }

  private static double meanChange(List<Participant> group) {
    return group.stream().mapToDouble(Participant::change).average().orElseThrow();
  }

  private static double squares(List<Participant> group) {
    double mean = meanChange(group);
    return group.stream().mapToDouble(each -> Math.pow(each.change() - mean, 2)).sum();
  }

  private static double percent(double log) {
    return 100 * Math.expm1(log);
  }
}
