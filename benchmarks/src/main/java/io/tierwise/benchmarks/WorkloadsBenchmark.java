package io.tierwise.benchmarks;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Records what real programs ask of a volume. {@code benchmarks/workload} holds the recipes. */
@Command(
    name = "workloads",
    description = "Record traces of real programs on ext4 with serve --record (as root).",
    showDefaultValues = true)
final class WorkloadsBenchmark implements Callable<Integer> {
  private static final Path MEMORY = Path.of("/dev/shm");
  private static final List<String> SCRIPT =
      List.of(ScratchVolume.ROOT.resolve("benchmarks/workload").toString());

  @Parameters(paramLabel = "NAME", description = "The workloads (default: all).")
  private List<String> names = new ArrayList<>();

  @Option(names = "--out", description = "The folder for the traces.")
  private Path out = Path.of("workloads");

  @Option(names = "--seconds", description = "How long each runs.")
  private int seconds = 30;

  @Option(names = "--requests", description = "The most requests to keep of each.")
  private int requests = 100_000;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (seconds < 2 || requests < 1) {
      throw new BadInputException("--seconds must be at least 2, and --requests at least 1");
    }
    Files.createDirectories(out);
    if (names.isEmpty()) {
      try (ScratchVolume scratch = new ScratchVolume(MEMORY)) {
        names = scratch.run(SCRIPT, "list").lines().toList();
      }
    }
    for (String name : names) {
      System.out.println(name + ": " + record(name, out.resolve(name + ".csv.gz")) + " requests");
    }
    return 0;
  }

  private int record(String name, Path trace) throws IOException, InterruptedException {
    try (ScratchVolume volume = new ScratchVolume(MEMORY)) {
      Path image = volume.fastFile("loaded.img");
      Path recorded = volume.file("recorded.csv");
      volume.run(SCRIPT, "load", name, image.toString());
      volume.volume(
          "create",
          "--adopt",
          "--tier=" + volume.fastFile("fast.img") + ":8MiB",
          "--tier=" + image);
      volume.serve("slow-only", List.of("--record=" + recorded));
      volume.run(
          SCRIPT, "run", name, volume.mount(volume.socket()).toString(), String.valueOf(seconds));
      volume.stop();
      List<String> kept;
      try (Stream<String> rows = Files.lines(recorded)) {
        kept = rows.limit(requests).toList();
      }
      volume.tierwise(
          "trace",
          "convert",
          Files.write(volume.file("head.csv"), kept).toString(),
          "--without-service-times",
          "--out=" + trace);
      return kept.size();
    }
  }
}
