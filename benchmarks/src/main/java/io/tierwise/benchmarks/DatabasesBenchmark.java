package io.tierwise.benchmarks;

import io.tierwise.benchmarks.shared.Installation;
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

/** Real databases on ext4 on a volume. {@code benchmarks/database} loads and runs them. */
@Command(
    name = "databases",
    description =
        "Three databases on ext4, and a backup of each, beside the rules (real; as root).",
    showDefaultValues = true)
final class DatabasesBenchmark implements Callable<Integer> {
  private static final List<String> SCRIPT =
      List.of(Installation.ROOT.resolve("benchmarks/database").toString());
  private static final List<String> FIGURES = List.of(", operations/s", ", backup, MiB/s");

  /** Two runs of one policy can differ by this ratio. */
  private static final double NOISE = 0.9;

  @Option(names = "--policy", description = "The policy that decides.")
  private String ours = "auto";

  @Option(
      names = "--database",
      split = ",",
      description = "Any of rocksdb, postgresql and mariadb.")
  private List<String> databases = new ArrayList<>(List.of("rocksdb", "postgresql", "mariadb"));

  @Option(names = "--beside", split = ",", description = "The rules to compare with.")
  private List<String> peers =
      new ArrayList<>(
          List.of("slow-only", "idle-lru", "idle-s3fifo", "readahead-lru", "readahead-s3fifo"));

  @Option(names = "--device", split = ",", description = "parallel, serial or both.")
  private List<SlowDevice> devices = new ArrayList<>(List.of(SlowDevice.values()));

  @Option(names = "--fast-on", split = ",", description = "memory, disk or both.")
  private List<FastDevice> fastDevices = new ArrayList<>(List.of(FastDevice.values()));

  @Option(names = "--seconds", description = "The length of the warm-up, and of the timed run.")
  private int seconds = 20;

  @Option(names = "--laps", description = "Runs of each policy.")
  private int laps = 1;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (laps < 1 || seconds < 1) {
      throw new BadInputException("--laps and --seconds must be at least 1");
    }
    RatioTable ratios = new RatioTable();
    for (String database : databases) {
      try (ScratchVolume loaded = new ScratchVolume(FastDevice.MEMORY.folder())) {
        Path image = loaded.fastFile("loaded.img");
        loaded.run(SCRIPT, "load", database, image.toString());
        for (FastDevice fast : fastDevices) {
          ratios.fastTierOn(fast);
          for (SlowDevice device : devices) {
            compare(ratios, database, image, fast, device);
          }
        }
      }
    }
    return ratios.finish();
  }

  private void compare(
      RatioTable ratios, String database, Path image, FastDevice fast, SlowDevice device)
      throws IOException, InterruptedException {
    List<String> policies = Stream.concat(Stream.of(ours), peers.stream()).toList();
    double[][][] figures = new double[policies.size()][FIGURES.size()][laps];
    for (int lap = 0; lap < laps; lap++) {
      for (int policy = 0; policy < policies.size(); policy++) {
        List<String> lines =
            run(database, image, fast, device, policies.get(policy)).lines().toList();
        for (int figure = 0; figure < FIGURES.size(); figure++) {
          figures[policy][figure][lap] = Double.parseDouble(lines.get(figure));
        }
      }
    }
    for (int figure = 0; figure < FIGURES.size(); figure++) {
      for (int peer = 1; peer < policies.size(); peer++) {
        ratios.atLeast(
            NOISE,
            device,
            database + FIGURES.get(figure),
            figures[0][figure],
            policies.get(peer),
            figures[peer][figure]);
      }
    }
  }

  private String run(String database, Path image, FastDevice fast, SlowDevice device, String policy)
      throws IOException, InterruptedException {
    try (ScratchVolume volume = new ScratchVolume(fast.folder())) {
      Files.copy(image, volume.delayedImage());
      Path slow = volume.mount(volume.delayedExport(Files.size(image), 1, device));
      volume.createWith(
          "--adopt", "--tier=" + volume.fastFile("fast.img") + ":48MiB", "--tier=" + slow);
      volume.serve(policy);
      return volume.run(
          SCRIPT,
          "run",
          database,
          volume.mount(volume.socket()).toString(),
          String.valueOf(seconds));
    }
  }
}
