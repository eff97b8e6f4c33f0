package io.tierwise.environments.job;

import io.tierwise.environments.bandwidth.BandwidthKeys;
import io.tierwise.environments.bandwidth.Phases;
import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.experiment.ExperimentKeys;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.file.TunedController;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Sha256;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceOptions;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * A user's job file, resolved on the user's machine.
 *
 * @param packed the traces to upload, in the order of the spec's
 * @param traceFiles the files that they were read from
 * @param notes what was assumed about the traces and what was left out, for the user
 * @param hss the system's preset or file, as {@code --hss} would name it from the current folder
 * @param from the policy file that it starts from, also to upload
 */
public record JobFile(
    JobSpec spec,
    List<PackedTrace> packed,
    List<Path> traceFiles,
    TraceOptions traceOptions,
    List<String> notes,
    String hss,
    @Nullable Path from) {

  /** A job that starts from no policy file. */
  public JobFile(
      JobSpec spec,
      List<PackedTrace> packed,
      List<Path> traceFiles,
      TraceOptions traceOptions,
      List<String> notes,
      String hss) {
    this(spec, packed, traceFiles, traceOptions, notes, hss, null);
  }

  public static JobFile read(Path file) {
    return resolve(Yaml.read(file), file);
  }

  /**
   * Checks every key, then reads the traces. Paths are relative to {@code file}, unless a flag gave
   * them.
   */
  public static JobFile resolve(Fields fields, Path file) {
    String name = String.valueOf(file.getFileName()).replaceFirst("(?<=.)\\.\\w+$", "");
    if (JobKind.of(fields) == JobKind.BANDWIDTH) {
      return bandwidth(fields, file, name);
    }
    List<Value> traces = traces(fields);
    // A file of that name comes first.
    Optional<Value> shipped =
        fields
            .find("from")
            .filter(ShippedStart::isNamedBy)
            .filter(value -> !Files.isRegularFile(folder(value, file).resolve(value.text())));
    Optional<Value> from = fields.find("from").filter(value -> shipped.isEmpty());
    Optional<Path> fromFile = from.map(value -> value.as(folder(value, file)::resolve));
    Optional<StoredPolicy> start =
        from.map(value -> value.as(text -> PolicyFile.readAny(fromFile.orElseThrow())));
    start.ifPresent(policy -> inherit(fields, policy, from.orElseThrow()));
    Sampling sampling = JobSpec.schedules(fields) ? Sampling.read(fields) : null;
    Value system =
        fields.find("hss").orElse(new Value("", "hss", sampling == null ? "performance" : "pools"));
    Path folder = folder(system, file);
    Hss named = system.as(text -> Hss.named(text, folder));
    List<Value> fast = fields.all("fast");
    String sizes = fast.stream().map(Value::text).collect(Collectors.joining(","));
    Hss hss = fast.isEmpty() ? named : fast.get(0).as(first -> named.withFast(sizes));
    TraceOptions options = TraceOptions.read(fields);
    JobSpec spec = JobReader.read(fields, name, hss, traces.isEmpty(), shipped.orElse(null));
    if (traces.isEmpty() && spec.volumes().isEmpty()) {
      throw new BadInputException(file + ": 'traces' is missing");
    }
    spec.checkTraces(traces.size(), file.toString());
    Optional<TraceRef> fromRef =
        from.map(
            value ->
                value.as(
                    text -> {
                      JobPolicy.checkFits(spec, start.orElseThrow());
                      Path path = fromFile.orElseThrow();
                      return new TraceRef(String.valueOf(path.getFileName()), digest(path));
                    }));

    List<Path> files = new ArrayList<>();
    List<PackedTrace> packed = new ArrayList<>();
    List<String> notes = new ArrayList<>();
    List<TraceRef> refs = new ArrayList<>();
    for (Value value : traces) {
      Path path = value.as(folder(value, file)::resolve);
      PackedTrace.Spooled spooled =
          value.as(
              text ->
                  PackedTrace.spoolNoting(
                      open(text, new TraceFile(path, options), sampling), path.toString()));
      PackedTrace trace = spooled.trace();
      spooled.reading().notes().forEach(note -> notes.add(trace.name() + ": " + note));
      if (sampling == null) {
        Holdout.check(spec, Workload.of(trace, hss.pageBytes()));
      } else {
        new ScheduleHoldout(spec, trace)
            .notes()
            .forEach(note -> notes.add(trace.name() + ": " + note));
      }
      files.add(path);
      packed.add(trace);
      refs.add(new TraceRef(trace.name(), digest(trace.path())));
    }
    Path hssFile = folder.resolve(system.text());
    return new JobFile(
        spec.withFiles(refs, fromRef.orElse(null)),
        packed,
        files,
        options,
        notes,
        Files.isRegularFile(hssFile) ? hssFile.toString() : system.text(),
        fromFile.orElse(null));
  }

  /** Its traces are boiled down to phases here, so there is nothing to upload. */
  private static JobFile bandwidth(Fields fields, Path file, String name) {
    JobReader.refuseForBandwidth(fields);
    Path parent = file.getParent();
    ExperimentKeys keys = new ExperimentKeys(fields, parent == null ? Path.of("") : parent);
    FlowGraph graph = BandwidthKeys.graph(keys);
    int trials = TuningPlan.readTrials(fields);
    TuningPlan draft = new TuningPlan(graph, List.of(Phases.SYNTHETIC), trials);
    List<String> notes = new ArrayList<>();
    List<Phases> workloads =
        BandwidthKeys.workloads(
            keys, () -> JobReader.readBandwidth(fields, name, draft), notes::add);
    return new JobFile(
        JobReader.readBandwidth(fields, name, new TuningPlan(graph, workloads, trials)),
        List.of(),
        BandwidthKeys.workloadValues(keys).stream().map(keys::path).toList(),
        TraceOptions.read(fields),
        notes,
        fields.find("hss").map(value -> keys.path(value).toString()).orElse(graph.name()));
  }

  /** The policy file gives the task, the policy and each setting that the job does not. */
  private static void inherit(Fields fields, StoredPolicy policy, Value from) {
    if (policy instanceof TunedController) {
      throw from.wrong(from.text() + " " + TunedController.PLACES_NOTHING);
    }
    Map<String, String> defaults = new HashMap<>();
    defaults.put("task", policy.task());
    defaults.put("policy", policy.policy());
    policy.settings().forEach((key, text) -> defaults.put("settings." + key, text));
    defaults.forEach((key, text) -> fields.offer(new Value(from.origin(), key, text)));
  }

  /** A trace as a job reads it: for scheduling sampled, or generated if so {@code written}. */
  public static Trace open(String written, TraceFile file, @Nullable Sampling sampling) {
    if (sampling == null) {
      return file;
    }
    boolean generated =
        written.equalsIgnoreCase(Sampling.SYNTHETIC) && !Files.isRegularFile(file.path());
    return generated ? sampling.generate() : sampling.open(file);
  }

  private static List<Value> traces(Fields fields) {
    List<Value> plural = fields.all("traces");
    List<Value> singular = fields.all("trace");
    if (!plural.isEmpty() && !singular.isEmpty()) {
      throw singular.get(0).wrong("give either 'trace' or 'traces'");
    }
    List<Value> traces = plural.isEmpty() ? singular : plural;
    if (traces.size() > JobSpec.LIMIT_TRACES) {
      throw traces.get(0).wrong("a job takes at most " + JobSpec.LIMIT_TRACES + " traces");
    }
    return traces;
  }

  private static Path folder(Value value, Path file) {
    Path parent = file.getParent();
    return parent == null || value.origin().isEmpty() ? Path.of("") : parent;
  }

  private static String digest(Path file) {
    try {
      return Sha256.of(file);
    } catch (IOException e) {
      throw new UncheckedIOException("cannot read " + file, e);
    }
  }
}
