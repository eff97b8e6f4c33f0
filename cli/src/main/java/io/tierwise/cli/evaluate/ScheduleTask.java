package io.tierwise.cli.evaluate;

import io.tierwise.cli.Flag;
import io.tierwise.cli.Table;
import io.tierwise.environments.experiment.ExperimentKeys;
import io.tierwise.environments.mdp.TaskMdp;
import io.tierwise.environments.schedule.Accesses;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.schedule.Scheduling;
import io.tierwise.learners.InlineTraining;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.file.TrainedScheduler;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** {@code evaluate --task schedule}. Runs take turns on one thread. */
final class ScheduleTask implements Task {
  /** A scheduler by name, or with the weights of a file. */
  private record Candidate(
      String label,
      SchedulerSpec spec,
      Map<String, String> settings,
      @Nullable DenseWeights actor) {
    boolean trains() {
      return spec.kind().learns() && actor == null;
    }
  }

  @Option(
      names = "--key",
      paramLabel = "item|category",
      description = "schedule: what names an object in a Taobao log (default: item).")
  private @Nullable String key;

  @Option(
      names = "--objects",
      paramLabel = "N",
      description = "schedule: how many objects to sample or generate (default: 400).")
  private @Nullable String objects;

  @Option(
      names = "--busiest",
      description = "schedule: take the most accessed objects, not a weighted sample.")
  private boolean busiest;

  @Option(
      names = "--sample-seed",
      paramLabel = "N",
      description = "schedule: draws the objects and their sizes (default: 1).")
  private @Nullable String sampleSeed;

  @Option(
      names = "--pools",
      paramLabel = "N",
      description = "schedule: 2 to 8 pools like the paper's (default: its 4), instead of --hss.")
  private @Nullable String pools;

  @Option(
      names = "--period-seconds",
      paramLabel = "N",
      description = "schedule: the time between rounds (default: an hour).")
  private @Nullable String periodSeconds;

  @Option(
      names = "--train-share",
      paramLabel = "X",
      description = "schedule: the share of the periods that train (default: the paper's 0.406).")
  private @Nullable String trainShare;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "schedule, bandwidth: save the one policy that was trained as a policy file.")
  private @Nullable String out;

  void override(Fields fields) {
    Flag.put(fields, "--key", key);
    Flag.put(fields, "--objects", objects);
    Flag.put(fields, "--busiest", busiest ? "on" : null);
    Flag.put(fields, "--sample-seed", sampleSeed);
    Flag.put(fields, "--pools", pools);
    Flag.put(fields, "--period-seconds", periodSeconds);
    Flag.put(fields, "--train-share", trainShare);
    Flag.put(fields, "--out", out);
  }

  @Override
  public Findings run(Order order) {
    Fields fields = order.fields();
    ExperimentKeys keys = new ExperimentKeys(fields, order.folder());
    List<Value> traces = keys.either("trace", "traces");
    TraceOptions options = TraceOptions.read(fields);
    Sampling sampling = Sampling.read(fields);
    ScheduleSettings settings = settings(keys);
    List<Long> seeds = keys.seeds();
    List<Candidate> candidates = candidates(keys, settings.hss().tiers());
    fields.rejectUnknown();
    long trainings =
        candidates.stream().filter(Candidate::trains).count() * seeds.size() * traces.size();
    if (traces.isEmpty()) {
      throw new BadInputException("no traces: give --trace FILE, or --trace " + Sampling.SYNTHETIC);
    } else if (order.policyFile() != null && trainings != 1) {
      throw new BadInputException(
          "--out saves one scheduler, and "
              + trainings
              + " would be trained; give one trace, one seed and one learning policy's name");
    }
    List<Accesses> inputs = new ArrayList<>();
    for (Value trace : traces) {
      inputs.add(
          new Accesses(
              trace.text().equalsIgnoreCase(Sampling.SYNTHETIC)
                  ? sampling.generate()
                  : sampling.open(new TraceFile(keys.path(trace), options)),
              settings));
    }
    List<ScheduleFindings.Run> runs = new ArrayList<>();
    for (Accesses input : inputs) {
      input.notes().forEach(note -> order.progress().say(input.name() + ": " + note));
      for (Candidate candidate : candidates) {
        for (long seed : seeds) {
          order
              .progress()
              .show(
                  (double) runs.size() / inputs.size() / candidates.size() / seeds.size(),
                  () -> "of the runs");
          runs.add(run(order, input, settings.hss().name(), candidate, seed));
        }
      }
    }
    return new ScheduleFindings(runs);
  }

  private static ScheduleFindings.Run run(
      Order order, Accesses input, String hss, Candidate candidate, long seed) {
    SchedulerSpec spec = candidate.spec();
    DenseWeights actor = candidate.actor();
    if (candidate.trains()) {
      order
          .progress()
          .say(
              "Training "
                  + candidate.label()
                  + " for "
                  + Table.figure((double) spec.steps(), 0)
                  + " steps, seed "
                  + seed);
      actor = Scheduling.train(input, spec, new InlineTraining(TaskMdp::new), seed);
    }
    ScheduleFindings.Run run =
        new ScheduleFindings.Run(
            input.name(),
            hss,
            candidate.label(),
            seed,
            candidate.trains() ? spec.steps() : 0,
            actor == null ? Scheduling.test(input, spec) : Scheduling.test(input, spec, actor));
    Path file = order.policyFile();
    if (file != null && actor != null && candidate.trains()) {
      PolicyFile.write(
          new TrainedScheduler(
              candidate.label(), spec.pools(), candidate.settings(), actor, run.json()),
          file);
      order.progress().say("Wrote " + file);
    }
    return run;
  }

  private static ScheduleSettings settings(ExperimentKeys keys) {
    Fields fields = keys.fields();
    Optional<Value> named = fields.find("hss");
    if (named.isPresent() && fields.find("pools").isPresent()) {
      throw named.get().wrong("give either --hss or --pools");
    }
    ScheduleSettings settings =
        ScheduleSettings.read(
            fields,
            named
                .map(value -> value.as(text -> Hss.named(text, keys.folder(value))))
                .orElseGet(ScheduleSettings::paperPools));
    List<Value> fast = fields.all("fast");
    return fast.isEmpty()
        ? settings
        : new ScheduleSettings(
            ExperimentKeys.joined(fast).as(settings.hss()::withFast),
            settings.periodSeconds(),
            settings.trainShare());
  }

  private static List<Candidate> candidates(ExperimentKeys keys, int pools) {
    List<Value> given = ExperimentKeys.split(keys.either("policy", "policies"));
    List<Candidate> candidates = new ArrayList<>();
    // Every scheduler reads this too, so that what none of them knows is left over.
    Fields offered = keys.fields().section("settings");
    List<SchedulerKind> rules =
        Arrays.stream(SchedulerKind.values()).filter(kind -> !kind.learns()).toList();
    Consumer<SchedulerKind> add =
        kind -> {
          SchedulerSpec.read(kind, offered, pools);
          Fields own = keys.fields().section("settings");
          candidates.add(
              new Candidate(
                  kind.label(), SchedulerSpec.read(kind, own, pools), own.effective(), null));
        };
    if (given.isEmpty()) {
      rules.forEach(add);
      add.accept(SchedulerKind.DEFAULT);
    }
    for (Value policy : given) {
      String text = policy.text();
      if (text.equalsIgnoreCase("all")) {
        List.of(SchedulerKind.values()).forEach(add);
      } else if (text.equalsIgnoreCase("heuristics")) {
        rules.forEach(add);
      } else if (SchedulerKind.find(text).isEmpty()
          && (text.contains(".") || text.contains("/") || Files.isRegularFile(keys.path(policy)))) {
        candidates.add(stored(text, keys.path(policy), pools));
      } else {
        add.accept(policy.as(SchedulerKind::named));
      }
    }
    offered.rejectUnknown();
    return candidates;
  }

  private static Candidate stored(String label, Path file, int pools) {
    StoredPolicy policy = PolicyFile.readAny(file);
    if (!(policy instanceof TrainedScheduler scheduler)) {
      throw new BadInputException(label + ": is " + policy.noun() + ", not a scheduler");
    } else if (scheduler.tiers() != pools) {
      throw new BadInputException(
          label
              + ": was trained for "
              + scheduler.tiers()
              + " pools, and this system has "
              + pools);
    } else {
      return new Candidate(label, scheduler.spec(), scheduler.settings(), scheduler.actor());
    }
  }
}
