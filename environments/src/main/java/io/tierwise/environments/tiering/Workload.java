package io.tierwise.environments.tiering;

import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceStats;
import java.nio.file.Path;

/** A trace with what one pass over it found. */
public record Workload(Trace trace, TraceStats stats) {
  public static Workload of(Trace trace, int pageBytes) {
    return new Workload(trace, TraceStats.of(trace, pageBytes));
  }

  /** Reads a user's file once, so that every later pass is quick and sees the same requests. */
  public static Workload load(Path file, int pageBytes) {
    return of(PackedTrace.spool(new TraceFile(file), file.toString()), pageBytes);
  }
}
