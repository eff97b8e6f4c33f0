package io.tierwise.environments.schedule;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.environments.report.Findings;
import io.tierwise.environments.task.EvaluationContext;
import io.tierwise.environments.task.ExperimentKeys;
import io.tierwise.environments.task.RequestedPolicy;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.policies.schedule.TrainedScheduler;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.format.TraceOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** {@code evaluate --task schedule}. Runs take turns on one thread. */
final class ScheduleEvaluation {
  /** A scheduler by name, or with the weights of a file. */
  private record Candidate(
      String label,
      SchedulerSpec spec,
      Map<String, String> settings,
      @Nullable DenseWeights actor,
      JsonNode provenance) {
    boolean trains() {
      return spec.kind().learns() && actor == null;
    }

    /** Whether its training on this trace went on into the periods that are now tested. */
    boolean wasTrainedOn(Input input) {
      return provenance.path("traces").findValuesAsText("sha256").stream()
              .anyMatch(input.digests()::contains)
          && provenance.path("trainShare").asDouble(1) > input.settings().trainShare();
    }
  }

  private record Input(
      Accesses accesses, List<String> digests, ScheduleSettings settings, List<String> notes) {
    static Input of(PackedTrace.Spooled spooled, ScheduleSettings settings) {
      var accesses = new Accesses(spooled.trace(), settings);
      return new Input(
          accesses,
          PackedTrace.digests(spooled.trace()),
          settings,
          Stream.concat(spooled.reading().notes().stream(), accesses.notes().stream())
              .distinct()
              .toList());
    }

    /** Adds what a job's provenance also says of its trace. */
    ObjectNode describeIn(ObjectNode provenance) {
      provenance
          .putArray("traces")
          .addObject()
          .put("name", accesses.name())
          .put("sha256", digests.get(0));
      return provenance
          .put("periodSeconds", settings.periodSeconds())
          .put("trainShare", settings.trainShare());
    }
  }

  private ScheduleEvaluation() {}

  static Findings run(EvaluationContext context) {
    ExperimentKeys keys = context.keys();
    Fields fields = keys.fields();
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
    }
    context.checkOut(
        trainings, "scheduler", "trained", "one trace, one seed and one learning policy's name");
    List<Input> inputs = new ArrayList<>();
    for (Value trace : traces) {
      inputs.add(
          Input.of(
              PackedTrace.spool(
                  ScheduleTask.open(
                      sampling, trace.text(), new TraceFile(keys.path(trace), options)),
                  trace.text()),
              settings));
    }
    List<ScheduleFindings.Run> runs = new ArrayList<>();
    for (Input input : inputs) {
      input.notes().forEach(note -> context.display().say(input.accesses().name() + ": " + note));
      for (Candidate candidate : candidates) {
        for (long seed : seeds) {
          context.showRuns(runs.size(), inputs.size() * candidates.size() * seeds.size());
          runs.add(run(context, input, candidate, seed));
        }
      }
    }
    return new ScheduleFindings(runs);
  }

  private static ScheduleFindings.Run run(
      EvaluationContext context, Input trace, Candidate candidate, long seed) {
    Accesses input = trace.accesses();
    SchedulerSpec spec = candidate.spec();
    DenseWeights actor = candidate.actor();
    if (candidate.trains()) {
      context.sayTraining(candidate.label(), spec.steps(), seed);
      actor = Scheduling.train(input, spec, context.learners(), seed);
    }
    ScheduleFindings.Run run =
        new ScheduleFindings.Run(
            input.name(),
            trace.settings().hss().name(),
            candidate.label(),
            seed,
            candidate.trains() ? spec.steps() : 0,
            actor == null ? Scheduling.test(input, spec) : Scheduling.test(input, spec, actor),
            candidate.wasTrainedOn(trace));
    if (actor != null && candidate.trains()) {
      context.save(
          new TrainedScheduler(
              candidate.label(),
              spec.pools(),
              candidate.settings(),
              actor,
              trace.describeIn(run.json())));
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
            fields, named.map(keys::system).orElseGet(ScheduleSettings::paperPools));

    return new ScheduleSettings(
        keys.withFast(settings.hss()), settings.periodSeconds(), settings.trainShare());
  }

  private static List<Candidate> candidates(ExperimentKeys keys, int pools) {
    ScheduleTask task = ScheduleTask.INSTANCE;
    List<Candidate> candidates = new ArrayList<>();
    // Every scheduler also reads from this copy, so that a setting which none of them knows is
    // refused.
    Fields offered = keys.fields().section("settings");
    for (RequestedPolicy choice :
        RequestedPolicy.read(
            keys, task.policies(), List.of("heuristics", SchedulerKind.DEFAULT.label()))) {
      if (choice.file() != null) {
        candidates.add(
            stored(choice.given().text(), choice.fileOf(task, TrainedScheduler.class), pools));
      } else {
        SchedulerKind kind = choice.given().as(SchedulerKind.CATALOGUE::named);
        SchedulerSpec.readNew(kind, offered, pools);
        Fields own = keys.fields().section("settings");
        candidates.add(
            new Candidate(
                kind.label(),
                SchedulerSpec.readNew(kind, own, pools),
                own.effective(),
                null,
                MissingNode.getInstance()));
      }
    }
    offered.rejectUnknown();
    return candidates;
  }

  private static Candidate stored(String label, TrainedScheduler scheduler, int pools) {
    if (scheduler.tiers() != pools) {
      throw new BadInputException(
          label
              + ": was trained for "
              + scheduler.tiers()
              + " pools, and this system has "
              + pools);
    }
    return new Candidate(
        label, scheduler.spec(), scheduler.settings(), scheduler.actor(), scheduler.provenance());
  }
}
