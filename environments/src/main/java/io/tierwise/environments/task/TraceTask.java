package io.tierwise.environments.task;

import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobKeys;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.format.TraceOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A task whose jobs replay traces on a modelled host, or learn from live volumes. */
public abstract class TraceTask implements PlacementTask {
  private final String defaultSystem;

  protected TraceTask(String defaultSystem) {
    this.defaultSystem = defaultSystem;
  }

  /**
   * Reads the keys that a job file and a submitted job share, and refuses any left over.
   *
   * @param shipped its {@code from}, if that names the shipped weights
   * @param fresh whether it is a new job that starts from no policy file
   */
  protected abstract JobSpec read(
      ExperimentKeys keys,
      String defaultName,
      Hss hss,
      int traces,
      @Nullable Value shipped,
      boolean fresh);

  /** The system that a job file names, at the sizes that the file gives. */
  protected Hss system(ExperimentKeys keys, Value name) {
    return keys.withFast(keys.system(name));
  }

  /** Refuses a trace that the job could not use, and returns what it assumes of it. */
  protected abstract List<String> check(JobSpec spec, PackedTrace trace);

  @Override
  public final JobSpec parse(Fields job) {
    List<TraceRef> traces = JobKeys.traces(job);
    Value shipped =
        job.find("from")
            .filter(value -> value.text().equalsIgnoreCase(JobDraft.SHIPPED))
            .orElse(null);
    TraceRef from = shipped == null ? JobKeys.from(job) : null;
    if ((traces.isEmpty() && job.all("volumes").isEmpty())
        || traces.size() > JobKeys.LIMIT_TRACES) {
      throw new BadInputException("job: traces: give from 1 to " + JobKeys.LIMIT_TRACES);
    }
    return JobKeys.withFiles(
        read(
            new ExperimentKeys(job, Path.of("")),
            "job",
            HssYaml.read(job.section("hss"), "custom"),
            traces.size(),
            shipped,
            false),
        traces,
        from);
  }

  @Override
  public final JobFile resolve(JobDraft draft) {
    ExperimentKeys keys = draft.keys();
    Fields fields = keys.fields();
    List<Value> traces = keys.either("trace", "traces");
    if (traces.size() > JobKeys.LIMIT_TRACES) {
      throw traces.get(0).wrong("a job takes at most " + JobKeys.LIMIT_TRACES + " traces");
    }
    draft.inherit(this);
    BiFunction<String, TraceFile, Trace> opener = opener(fields);
    Value system = fields.find("hss").orElse(new Value("", "hss", defaultSystem));
    Hss hss = system(keys, system);
    TraceOptions options = TraceOptions.read(fields);
    JobSpec spec =
        read(
            keys,
            draft.name(),
            hss,
            traces.size(),
            draft.shipped().orElse(null),
            draft.from().isEmpty());
    if (traces.isEmpty() && spec.volumes().isEmpty()) {
      throw new BadInputException(draft.file() + ": 'traces' is missing");
    }
    TraceRef from = draft.startOf(spec);

    List<PackedTrace> packed = new ArrayList<>();
    List<String> notes = new ArrayList<>();
    for (Value value : traces) {
      Path path = keys.path(value);
      PackedTrace.Spooled spooled =
          value.as(
              text ->
                  PackedTrace.spool(
                      opener.apply(text, new TraceFile(path, options)), path.toString()));
      PackedTrace trace = spooled.trace();
      Stream.concat(spooled.reading().notes().stream(), check(spec, trace).stream())
          .forEach(note -> notes.add(trace.name() + ": " + note));
      packed.add(trace);
    }
    List<TraceRef> refs =
        packed.stream().map(trace -> TraceRef.of(trace.name(), trace.path())).toList();
    Path hssFile = keys.path(system);
    return new JobFile(
        JobKeys.withFiles(spec, refs, from),
        packed,
        traces.stream().map(keys::path).toList(),
        options,
        notes,
        Files.isRegularFile(hssFile) ? hssFile.toString() : system.text(),
        draft.from().orElse(null));
  }
}
