package io.tierwise.benchmarks.papers;

import io.tierwise.benchmarks.papers.Claim.Unit;
import io.tierwise.environments.tiering.Result;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/** The papers' headline figures, and how each is worked out from our runs. */
final class Claims {
  private static final String SIBYL = "sibyl";
  private static final String HARMONIA = "harmonia";
  private static final String PERFORMANCE = "performance";
  private static final String COST = "cost";

  private final Runs runs;
  private final List<Claim> claims = new ArrayList<>();

  private Claims(Runs runs) {
    this.runs = runs;
  }

  static List<Claim> of(Runs runs, Convergence convergence) {
    Claims all = new Claims(runs);
    all.sibyl();
    all.harmonia(convergence);
    return all.claims;
  }

  private void sibyl() {
    both(
        SIBYL,
        "Gain over the best earlier policy",
        Unit.PERCENT,
        21.6,
        19.9,
        system ->
            Stream.of("cde", "hps", "archivist", "rnn-hss")
                .mapToDouble(baseline -> gain(system, SIBYL, baseline))
                .min()
                .orElseThrow());
    add(
        SIBYL,
        "Share of the oracle",
        "performance and cost",
        Unit.PERCENT,
        80,
        Math.sqrt(ofOracle(PERFORMANCE, SIBYL) * ofOracle(COST, SIBYL)));
    both(
        SIBYL,
        "Unseen workloads: gain over `rnn-hss`",
        Unit.PERCENT,
        46.1,
        54.6,
        system -> gain(system, SIBYL, "rnn-hss"));
    both(
        SIBYL,
        "Unseen workloads: gain over `archivist`",
        Unit.PERCENT,
        8.5,
        44.1,
        system -> gain(system, SIBYL, "archivist"));
    both(
        SIBYL,
        "Mixed workload: gain over `cde`",
        Unit.PERCENT,
        27.9,
        9.4,
        system -> gain(Runs.mixed(system), SIBYL, "cde"));
    add(
        SIBYL,
        "Three tiers: gain over `hot-cold-frozen` (the low end of 23.9% to 48.2%)",
        "tri",
        Unit.PERCENT,
        23.9,
        gain("tri", SIBYL, "hot-cold-frozen"));
  }

  private void harmonia(Convergence convergence) {
    both(
        HARMONIA,
        "Gain over `sibyl`",
        Unit.PERCENT,
        49.5,
        31.7,
        system -> gain(system, HARMONIA, SIBYL));
    both(
        HARMONIA,
        "Share of the gap from `sibyl` to the oracle that is closed",
        Unit.PERCENT,
        64.2,
        64.3,
        system ->
            100
                * (latency(system, SIBYL) - latency(system, HARMONIA))
                / (latency(system, SIBYL) - latency(system, "oracle")));
    add(
        HARMONIA,
        "Three tiers: gain over `sibyl`",
        "tri",
        Unit.PERCENT,
        37,
        gain("tri", HARMONIA, SIBYL));
    add(
        HARMONIA,
        "Four tiers: gain over `sibyl`",
        "quad",
        Unit.PERCENT,
        42,
        gain("quad", HARMONIA, SIBYL));
    add(
        HARMONIA,
        "PMEM: gain over `cde`",
        "pmem",
        Unit.PERCENT,
        15.6,
        gain("pmem", HARMONIA, "cde"));
    add(
        HARMONIA,
        "PMEM: share of the oracle",
        "pmem",
        Unit.PERCENT,
        80,
        ofOracle("pmem", HARMONIA));
    both(
        HARMONIA,
        "Mixed workload: gain over `sibyl`",
        Unit.PERCENT,
        32.8,
        25.3,
        system -> gain(Runs.mixed(system), HARMONIA, SIBYL));
    add(
        HARMONIA,
        "Cut in `sibyl`'s p99 latency",
        PERFORMANCE,
        Unit.PERCENT,
        32.3,
        cut(Result::p99LatencyUs));
    add(
        HARMONIA,
        "Cut in `sibyl`'s p99.99 latency",
        PERFORMANCE,
        Unit.PERCENT,
        25.3,
        cut(Result::p9999LatencyUs));
    both(
        HARMONIA,
        "Write amplification",
        Unit.RATIO,
        1.54,
        1.55,
        system -> amplification(system, HARMONIA));
    both(
        HARMONIA,
        "Write amplification over `sibyl`'s",
        Unit.RATIO,
        1.54 / 1.49,
        1.55 / 1.45,
        system -> amplification(system, HARMONIA) / amplification(system, SIBYL));
    add(
        HARMONIA,
        "Requests until the placement agent converges",
        PERFORMANCE,
        Unit.REQUESTS,
        6000,
        convergence.placement());
    add(
        HARMONIA,
        "Requests until the migration agent converges",
        PERFORMANCE,
        Unit.REQUESTS,
        9000,
        convergence.migration());
  }

  private void both(
      String policy,
      String text,
      Unit unit,
      double performance,
      double cost,
      ToDoubleFunction<String> ours) {
    add(policy, text, PERFORMANCE, unit, performance, ours.applyAsDouble(PERFORMANCE));
    add(policy, text, COST, unit, cost, ours.applyAsDouble(COST));
  }

  private void add(
      String policy, String text, String system, Unit unit, double theirs, double ours) {
    claims.add(
        new Claim(policy.equals(SIBYL) ? "Sibyl" : "Harmonia", text, system, unit, theirs, ours));
  }

  private double gain(String system, String policy, String baseline) {
    return 100 * (latency(system, baseline) / latency(system, policy) - 1);
  }

  private double ofOracle(String system, String policy) {
    return 100 * latency(system, "oracle") / latency(system, policy);
  }

  private double cut(ToDoubleFunction<Result> tail) {
    return 100 * (1 - runs.mean(PERFORMANCE, HARMONIA, tail) / runs.mean(PERFORMANCE, SIBYL, tail));
  }

  private double amplification(String system, String policy) {
    return runs.mean(
        system,
        policy,
        result -> Objects.requireNonNullElse(result.writeAmplification(), Double.NaN));
  }

  private double latency(String system, String policy) {
    return runs.mean(system, policy, Result::meanLatencyUs);
  }
}
