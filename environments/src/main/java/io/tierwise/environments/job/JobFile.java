package io.tierwise.environments.job;

import io.tierwise.environments.internal.schedule.ScheduleTask;
import io.tierwise.environments.internal.task.JobDraft;
import io.tierwise.environments.schedule.Sampling;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Yaml;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceOptions;
import java.nio.file.Path;
import java.util.List;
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
    var draft = new JobDraft(fields, file);
    return draft.task().resolve(draft);
  }

  /** A trace as a job reads it: for scheduling sampled, or generated if so {@code written}. */
  @Deprecated
  public static Trace open(String written, TraceFile file, @Nullable Sampling sampling) {
    return sampling == null ? file : ScheduleTask.open(sampling, written, file);
  }
}
