package io.tierwise.benchmarks.papers;

import io.tierwise.actors.work.LocalLearners;
import io.tierwise.environments.schedule.Accesses;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.environments.schedule.ScheduleResult;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.schedule.Scheduling;
import io.tierwise.environments.schedule.SchedulingEpisodes;
import io.tierwise.policies.net.DenseNetwork;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.task.Task;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.format.UserBehavior;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Schedulers on one workload, as means over seeds. A seed draws the weights, and the objects of
 * Taobao's log, by category, and of the generators. A policy is written as its name and then any
 * KEY=VALUE, of its settings or of {@link ScheduleSettings}.
 *
 * @param source a file, or a generator's name
 */
record ScheduleRuns(FigureCache figures, Path source, int seeds) {

  private static final String SECONDS = "totalLatencySeconds";
  private static final String MIGRATION = "migrationSeconds";
  private static final String IMBALANCE = "loadImbalance";
  private static final String REWARD = "publishedReward";
  private static final int OBJECTS = 400;

  String name() {
    return String.valueOf(source.getFileName()).replaceFirst("(?<=.)\\..*", "");
  }

  double seconds(String policy) {
    return figure(policy, SECONDS);
  }

  double migrationShare(String policy) {
    return figure(policy, MIGRATION) / seconds(policy);
  }

  double imbalance(String policy) {
    return figure(policy, IMBALANCE);
  }

  /** Of a policy with the state of a3c: a decision's mean by the paper's own weights. */
  double publishedReward(String policy) {
    return figure(policy, REWARD);
  }

  /** The percentage of a rival's latency that a policy saves. */
  double cut(String policy, String rival) {
    return 100 * (1 - seconds(policy) / seconds(rival));
  }

  private double figure(String policy, String name) {
    return figures.get("schedule " + name() + " " + policy, name, () -> run(policy));
  }

  private Map<String, Double> run(String policy) {

    SchedulerKind kind = SchedulerKind.CATALOGUE.named(policy.split(" ", 2)[0]);
    boolean drawn = kind.learns() || !Files.exists(source) || UserBehavior.fits(source);
    return IntStream.rangeClosed(1, drawn ? seeds : 1)
        .parallel()
        .mapToObj(seed -> run(kind, PaperRuns.settingsOf(policy), seed))
        .flatMap(each -> each.entrySet().stream())
        .collect(
            Collectors.groupingBy(
                Map.Entry::getKey, Collectors.averagingDouble(Map.Entry::getValue)));
  }

  private Map<String, Double> run(SchedulerKind kind, Fields settings, int seed) {
    ScheduleSettings dataCentre = ScheduleSettings.read(settings, ScheduleSettings.paperPools());
    SchedulerSpec spec = SchedulerSpec.readNew(kind, settings, dataCentre.hss().tiers());
    settings.rejectUnknown();
    Accesses accesses =
        new Accesses(
            new Sampling(Sampling.Key.CATEGORY, OBJECTS, false, seed).open(new TraceFile(source)),
            dataCentre);
    if (!kind.learns()) {
      return figuresOf(Scheduling.test(accesses, spec), 0);
    }

    DenseWeights actor = Scheduling.train(accesses, spec, new LocalLearners(), seed);
    return figuresOf(
        Scheduling.test(accesses, spec, actor),
        kind == SchedulerKind.A3C ? reward(accesses, actor, spec.pools()) : 0);
  }

  private static double reward(Accesses accesses, DenseWeights actor, int pools) {
    Task task =
        new SchedulingEpisodes(
            List.of(accesses),
            SchedulerSpec.read(SchedulerKind.A3C, new Fields("defaults"), pools),
            1);
    DenseNetwork network = new DenseNetwork(actor);
    float[] state = new float[task.features()];
    task.reset(state);
    double sum = 0;
    long steps = 0;
    for (; task.phase() == Task.Phase.RUNNING; steps++) {
      sum += task.step(network.best(state), state);
    }
    return sum / (double) steps;
  }

  private static Map<String, Double> figuresOf(ScheduleResult result, double reward) {
    return Map.of(
        SECONDS, result.totalLatencySeconds(),
        MIGRATION, result.migrationSeconds(),
        IMBALANCE, result.loadImbalance(),
        REWARD, reward);
  }
}
