package io.tierwise.benchmarks;

import io.tierwise.cli.Console;
import io.tierwise.cli.Table;
import io.tierwise.environments.experiment.Spread;
import io.tierwise.environments.mdp.TaskMdp;
import io.tierwise.environments.schedule.Accesses;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.environments.schedule.ScheduleResult;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.schedule.Scheduling;
import io.tierwise.learners.InlineTraining;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.format.UserBehavior;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The heat-aware paper's claims beside ours. Each seed draws its own objects and weights. */
@Command(
    name = "scheduling",
    description = "Compare schedulers on a Taobao log by category, and on the generator.")
final class SchedulingBenchmark implements Callable<Integer> {
  private static final double BELOW_LRU = 0.384;
  private static final double ABOVE_HEAT_RANK = 0.03;

  /** Stands for each kind's default. */
  private static final long OWN_STEPS = 0;

  /** Means over the seeds. */
  private record Score(long steps, Spread seconds, double migrationSeconds, double imbalance) {}

  private record Setup(SchedulerKind kind, int pools, long steps) {}

  @Parameters(paramLabel = "TAOBAO_FILE", description = "A UserBehavior log.")
  private Path file = Path.of("");

  @Option(names = "--seeds", description = "Seeds 1 to N (default: 3).")
  private int seeds = 3;

  @Option(
      names = "--steps",
      description = "Steps of both sides against PPO and DDPG (default: 200000).")
  private long steps = 200_000;

  @Option(
      names = "--dqn-steps",
      description = "Steps of both sides against the slow DQN (default: 5000).")
  private long dqnSteps = 5000;

  private final Map<Setup, Score> scores = new LinkedHashMap<>();
  private List<Trace> traces = List.of();

  @Override
  public Integer call() {
    if (seeds < 1 || !UserBehavior.fits(file)) {
      throw new BadInputException("give a Taobao UserBehavior log, and at least one seed");
    }
    boolean onTaobao = compare(sampling -> sampling.open(new TraceFile(file)));
    boolean onGenerator = compare(Sampling::generate);
    return onTaobao && onGenerator ? 0 : 1;
  }

  private boolean compare(Function<Sampling, Trace> source) {
    scores.clear();
    traces =
        IntStream.rangeClosed(1, seeds)
            .mapToObj(seed -> source.apply(new Sampling(Sampling.Key.CATEGORY, 400, false, seed)))
            .toList();
    score(SchedulerKind.STATIC, 4, OWN_STEPS);
    Table claims = new Table("latency below", "claim", "a3c", "verdict", "a3c-plus", "verdict");
    claim(claims, new Setup(SchedulerKind.LRU, 4, OWN_STEPS), BELOW_LRU);
    claim(claims, new Setup(SchedulerKind.FIFO, 4, OWN_STEPS), 0.672);
    claim(claims, new Setup(SchedulerKind.DQN, 4, dqnSteps), 0.128);
    claim(claims, new Setup(SchedulerKind.PPO, 4, steps), 0.332);
    claim(claims, new Setup(SchedulerKind.DDPG, 4, steps), 0.432);
    claim(claims, new Setup(SchedulerKind.A3C_NO_HEAT, 4, OWN_STEPS), 0.123);
    claim(claims, new Setup(SchedulerKind.HEAT_RANK, 4, OWN_STEPS), -ABOVE_HEAT_RANK);
    for (int pools : List.of(2, 6)) {
      for (SchedulerKind rule :
          List.of(SchedulerKind.LRU, SchedulerKind.FIFO, SchedulerKind.HEAT_RANK)) {
        claim(
            claims,
            new Setup(rule, pools, OWN_STEPS),
            rule == SchedulerKind.HEAT_RANK ? -ABOVE_HEAT_RANK : 0);
      }
    }
    Table table =
        new Table("policy", "pools", "steps", "total s", "min", "max", "migration s", "imbalance");
    scores.forEach(
        (setup, score) ->
            table.row(
                setup.kind().label(),
                String.valueOf(setup.pools()),
                setup.kind().learns() ? String.valueOf(score.steps()) : "-",
                Table.figure(score.seconds().mean(), 1),
                Table.figure(score.seconds().min(), 1),
                Table.figure(score.seconds().max(), 1),
                Table.figure(score.migrationSeconds(), 1),
                Table.figure(score.imbalance(), 4)));
    Console.out()
        .println(
            traces.get(0).name()
                + ", simulated, "
                + seeds
                + " seeds\n"
                + table
                + "\n\n"
                + claims
                + "\n");
    return below(SchedulerKind.DEFAULT, new Setup(SchedulerKind.LRU, 4, OWN_STEPS)) >= BELOW_LRU
        && below(SchedulerKind.DEFAULT, new Setup(SchedulerKind.HEAT_RANK, 4, OWN_STEPS))
            >= -ABOVE_HEAT_RANK;
  }

  private void claim(Table claims, Setup rival, double share) {
    double published = below(SchedulerKind.A3C, rival);
    double plus = below(SchedulerKind.A3C_PLUS, rival);
    claims.row(
        rival.kind().label() + ", " + rival.pools() + " pools",
        percent(share),
        percent(published),
        published >= share ? "met" : "not met",
        percent(plus),
        plus >= share ? "met" : "not met");
  }

  /** By what share a kind's latency is below a rival's, with the same pools and steps. */
  private double below(SchedulerKind kind, Setup rival) {
    double theirs = score(rival.kind(), rival.pools(), rival.steps()).seconds().mean();
    return 1 - score(kind, rival.pools(), rival.steps()).seconds().mean() / theirs;
  }

  private Score score(SchedulerKind kind, int pools, long trainingSteps) {
    return scores.computeIfAbsent(
        new Setup(kind, pools, trainingSteps),
        setup -> {
          SchedulerSpec spec =
              SchedulerSpec.read(
                  kind,
                  Fields.of(
                      "--steps",
                      trainingSteps == OWN_STEPS
                          ? Map.of()
                          : Map.of("steps", String.valueOf(trainingSteps))),
                  pools);
          ScheduleSettings settings =
              ScheduleSettings.read(new Fields("defaults"), ScheduleSettings.paperPools(pools));
          List<ScheduleResult> results = new ArrayList<>();
          for (Trace trace : traces) {
            Accesses accesses = new Accesses(trace, settings);
            results.add(
                kind.learns()
                    ? Scheduling.test(
                        accesses,
                        spec,
                        Scheduling.train(
                            accesses, spec, new InlineTraining(TaskMdp::new), results.size() + 1))
                    : Scheduling.test(accesses, spec));
          }
          return new Score(
              spec.steps(),
              spread(results, ScheduleResult::totalLatencySeconds),
              spread(results, ScheduleResult::migrationSeconds).mean(),
              spread(results, ScheduleResult::loadImbalance).mean());
        });
  }

  private static Spread spread(
      List<ScheduleResult> results, ToDoubleFunction<ScheduleResult> figure) {
    return Spread.of(results.stream().mapToDouble(figure).toArray());
  }

  private static String percent(double share) {
    return Table.figure(100 * share, 1) + "%";
  }
}
