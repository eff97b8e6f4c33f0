package io.tierwise.benchmarks;

import io.tierwise.benchmarks.shared.Installation;
import io.tierwise.storage.input.Choices;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceCursor;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceOutput;
import io.tierwise.storage.trace.TracePrefix;
import io.tierwise.storage.trace.TraceReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Records what real programs ask of a volume. {@code benchmarks/workload} holds the recipes. */
@Command(
    name = "workloads",
    description = "Record traces of real programs, with serve --record (as root).",
    showDefaultValues = true)
final class WorkloadsBenchmark implements Callable<Integer> {
  private static final List<String> SCRIPT =
      List.of(Installation.ROOT.resolve("benchmarks/workload").toString());

  @Parameters(paramLabel = "NAME", description = "The workloads (default: all).")
  private List<String> names = new ArrayList<>();

  @Option(names = "--out", description = "The folder for the traces, with one in it for each set.")
  private Path out = Path.of("workloads");

  @Option(names = "--samples", description = "A folder for a short sample of each trace as well.")
  private @Nullable Path samples;

  @Option(
      names = "--sample-requests",
      description = "How many of a trace's first requests that has.")
  private int sampleRequests = 50_000;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Map<String, String> sets = new LinkedHashMap<>();
    try (ScratchVolume scratch = new ScratchVolume(FastDevice.DISK.folder())) {
      scratch
          .run(SCRIPT, "list")
          .lines()
          .map(line -> line.split(" "))
          .forEach(words -> sets.put(words[0], words[1]));
    }
    for (String name : names.isEmpty() ? sets.keySet() : names) {
      if (!sets.containsKey(name)) {
        throw Choices.unknown("workload", name, sets.keySet());
      }
      Path file = Path.of(sets.get(name), name + ".twt.xz");
      System.out.println(name + ": " + record(name, file) + " requests");
    }
    return 0;
  }

  private long record(String name, Path file) throws IOException, InterruptedException {
    try (ScratchVolume volume = new ScratchVolume(FastDevice.DISK.folder())) {
      Path image = volume.file("loaded.img");
      Path recorded = volume.file("recorded.csv");
      volume.run(SCRIPT, "load", name, image.toString());
      volume.createWith(
          "--adopt", "--tier=" + volume.fastFile("fast.img") + ":8MiB", "--tier=" + image);
      volume.serve("slow-only", List.of("--record=" + recorded));
      volume.run(
          SCRIPT, "run", name, volume.mount(volume.socket()).toString(), recorded.toString());
      Trace trace = inMicroseconds(new TraceFile(recorded));
      if (samples != null) {
        write(new TracePrefix(trace, sampleRequests), samples.resolve(file));
      }
      return write(trace, out.resolve(file));
    }
  }

  private static long write(Trace trace, Path file) throws IOException {
    Files.createDirectories(file.toAbsolutePath().getParent());
    return TraceOutput.BINARY.write(trace, file).requests();
  }

  /** Finer times are noise, and would make the files a third larger. */
  private static Trace inMicroseconds(Trace trace) {
    return new Trace() {
      @Override
      public String name() {
        return trace.name();
      }

      @Override
      public TraceReader open() {
        TraceReader reader = trace.open();
        return new TraceCursor() {
          @Override
          public boolean nextOperation() {
            if (!reader.nextOperation()) {
              return false;
            }
            long startNanos = reader.timeNanos() / 1000 * 1000;
            long endNanos = (reader.timeNanos() + reader.serviceNanos()) / 1000 * 1000;
            return moveTo(
                startNanos, reader.op(), reader.offset(), reader.size(), endNanos - startNanos);
          }

          @Override
          public void close() {
            reader.close();
          }
        };
      }
    };
  }
}
