package io.tierwise.environments.tiering;

import io.tierwise.environments.episode.RunCost;
import io.tierwise.environments.experiment.Measurement;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import java.util.stream.DoubleStream;

/**
 * Whether a trained policy should replace {@code auto}, from both on the held-out requests, as a
 * daemon runs them. Each ratio is the trained policy's figure over {@code auto}'s, as a geometric
 * mean over the traces. The components' names are JSON keys.
 *
 * <p>How sure that is comes from a paired bootstrap over the traces, and over windows of their
 * held-out parts. It says nothing of traffic that is unlike them.
 *
 * @param confidence the share of resamples in which the trained policy has the lower latency
 * @param latencyLow with {@code latencyHigh}, the range of nine resamples in ten
 */
public record DeploymentVerdict(
    boolean deploy,
    double confidence,
    double latencyRatio,
    double latencyLow,
    double latencyHigh,
    double p99Ratio,
    double wearRatio) {
  private static final int RESAMPLES = 2000;
  private static final double NEEDED_CONFIDENCE = 0.95;

  /** A smaller gain is not worth a rollout. */
  private static final double NEEDED_RATIO = 0.99;

  /**
   * Both policies on one trace.
   *
   * @param firstMeasured the number of the first request that was held out
   */
  record Pair(Measurement trained, Measurement auto, long firstMeasured) {
    /** The logarithm of the ratio of latencies, on windows that are drawn with replacement. */
    private double resample(RandomGenerator random) {
      List<Measurement.Point> ours = trained.learningCurve();
      List<Measurement.Point> theirs = auto.learningCurve();
      int end = Math.min(ours.size(), theirs.size());
      // The window in which the held-out part begins may hold earlier requests too.
      int first =
          (int)
              Math.min(
                  end - 1,
                  ours.stream().filter(point -> point.requests() <= firstMeasured).count());
      double ourSum = 0;
      double theirSum = 0;
      for (int drawn = first; drawn < end; drawn++) {
        int window = random.nextInt(first, end);
        ourSum += ours.get(window).meanLatencyUs();
        theirSum += theirs.get(window).meanLatencyUs();
      }
      return Math.log(ourSum / theirSum);
    }
  }

  static DeploymentVerdict of(List<Pair> pairs, long seed) {
    var random = new SplittableRandom(seed);
    double[] ratios =
        DoubleStream.generate(
                () ->
                    random
                        .ints(pairs.size(), 0, pairs.size())
                        .mapToDouble(trace -> pairs.get(trace).resample(random))
                        .average()
                        .orElseThrow())
            .limit(RESAMPLES)
            .map(Math::exp)
            .sorted()
            .toArray();
    double confidence =
        (double) Arrays.stream(ratios).filter(ratio -> ratio < 1).count() / RESAMPLES;
    RunCost ratio =
        RunCost.mean(
            pairs.stream()
                .map(pair -> RunCost.of(pair.trained()).over(RunCost.of(pair.auto())))
                .toList());
    return new DeploymentVerdict(
        confidence >= NEEDED_CONFIDENCE && ratio.meanUs() <= NEEDED_RATIO && ratio.overrun() == 1,
        confidence,
        ratio.meanUs(),
        ratios[RESAMPLES / 20],
        ratios[RESAMPLES - 1 - RESAMPLES / 20],
        ratio.p99Us(),
        ratio.wear());
  }

  List<String> describe() {
    return List.of(
        String.format(
            Locale.ROOT,
            "Beside auto, as a daemon runs both: mean latency %s (probably %s to %s), p99 %s,"
                + " writes to the fast tier %s.",
            change(latencyRatio),
            change(latencyLow),
            change(latencyHigh),
            change(p99Ratio),
            change(wearRatio)),
        String.format(
            Locale.ROOT,
            "%s The chance that it has the lower latency on such traffic is about %d%%.",
            advice(),
            Math.max(1, Math.min(99, Math.round(100 * confidence)))));
  }

  private String advice() {
    if (deploy) {
      return "Deploy this policy.";
    } else if (confidence < NEEDED_CONFIDENCE || latencyRatio > NEEDED_RATIO) {
      return "Keep auto: this policy shows no clear gain.";
    }
    return "Keep auto: this policy pays for its gain with over 5% more "
        + (wearRatio > RunCost.BUDGET ? "wear." : "p99.");
  }

  private static String change(double ratio) {
    return String.format(Locale.ROOT, "%+.1f%%", 100 * (ratio - 1));
  }
}
