package io.tierwise.benchmarks;

import static java.util.Objects.requireNonNull;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.TraceOptions;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/**
 * Replays traces and then streams in a guest, on dm-cache, bcache and the daemon, each with the
 * same slow device and as much fast room. The guest's half is {@code benchmarks/guest/caches}.
 */
@Command(
    name = "kernel-caches",
    description =
        "Mean latency on traces, and streams after them, beside dm-cache and bcache (real).",
    showDefaultValues = true)
final class KernelCachesBenchmark implements Callable<Integer> {
  private static final long SLOW_BYTES = 1L << 30;
  private static final long LONGEST_GAP_MICROS = 100_000;
  private static final int STREAM_MIB = 256;
  private static final int DATA_MIB = 48;

  /** bcache and a volume keep their metadata on the fast device, and dm-cache on another. */
  private static final int WITH_METADATA_MIB = 52;

  private static final List<String> PEERS = List.of("dm-cache", "bcache");
  private static final String OURS = "tierwise";

  /** The parts of a replay that are timed, in order. */
  private static final List<String> PHASES = List.of("trace", "read", "write");

  @Parameters(arity = "1..*", paramLabel = "TRACE", description = "Within the first 1 GiB.")
  private List<Path> traces = new ArrayList<>();

  @Option(names = "--device", split = ",", description = "parallel, serial or both.")
  private List<SlowDevice> devices = new ArrayList<>(List.of(SlowDevice.values()));

  @Option(names = "--policy", description = "The policy that decides.")
  private String policy = "auto";

  @Option(names = "--requests", description = "Of each trace. The first third is not timed.")
  private int requests = 45_000;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (!Guest.prepare()) {
      return 1;
    }
    RatioTable ratios = new RatioTable();
    for (Path trace : traces) {
      String script = script(trace);
      String name = String.valueOf(trace.getFileName()).replaceFirst("\\..*", "");
      for (SlowDevice device : devices) {
        Map<String, double[]> micros = new LinkedHashMap<>();
        for (String system : List.of(PEERS.get(0), PEERS.get(1), OURS)) {
          micros.put(system, replay(system, device, script));
        }
        for (int phase = 0; phase < PHASES.size(); phase++) {
          int index = phase;
          Map.Entry<String, double[]> best =
              micros.entrySet().stream()
                  .filter(system -> PEERS.contains(system.getKey()))
                  .min(Comparator.comparingDouble(system -> system.getValue()[index]))
                  .orElseThrow();
          double ours = requireNonNull(micros.get(OURS))[phase];
          double theirs = best.getValue()[phase];
          if (phase == 0) {
            ratios.atMost(
                0.7,
                device,
                name + ", mean us",
                new double[] {ours},
                best.getKey(),
                new double[] {theirs});
          } else {
            ratios.atLeast(
                0.9,
                device,
                "then 1 MiB " + PHASES.get(phase) + "s, MiB/s",
                new double[] {1e6 / ours},
                best.getKey(),
                new double[] {1e6 / theirs});
          }
        }
      }
    }
    return ratios.finish();
  }

  /** Lines of a phase, a pause, a direction, an offset and a length. Phase 0 is not timed. */
  private String script(Path trace) {
    StringBuilder lines = new StringBuilder();
    try (TraceReader reader = new TraceFile(trace, TraceOptions.DEFAULTS).open()) {
      long lastNanos = 0;
      for (int index = 0; index < requests && reader.next(); index++) {
        if (reader.offset() + reader.size() > SLOW_BYTES
            || (reader.offset() | reader.size()) % 512 != 0) {
          throw new BadInputException(
              trace + ": has a request past 1 GiB, or not of whole sectors");
        }
        long gap =
            Math.max(0, Math.min(LONGEST_GAP_MICROS, (reader.timeNanos() - lastNanos) / 1000));
        lastNanos = reader.timeNanos();
        line(
            lines,
            index < requests / 3 ? 0 : 1,
            gap,
            reader.isWrite(),
            reader.offset(),
            reader.size());
      }
    }
    for (int phase = 2; phase <= 3; phase++) {
      for (long mebibyte = 0; mebibyte < STREAM_MIB; mebibyte++) {
        line(lines, phase, 0, phase == 3, (STREAM_MIB / 2 + mebibyte) << 20, 1 << 20);
      }
    }
    return lines.toString();
  }

  private static void line(
      StringBuilder lines, int phase, long gap, boolean write, long offset, int size) {
    lines.append(phase + " " + gap + (write ? " w " : " r ") + offset + " " + size + "\n");
  }

  /** Returns the mean latency of each phase. */
  private double[] replay(String system, SlowDevice device, String script)
      throws IOException, InterruptedException {
    try (ScratchVolume volume = new ScratchVolume(FastDevice.MEMORY.folder())) {
      fill(volume.delayedImage());
      // bcache puts a header before the data.
      Path export = volume.delayedExport(SLOW_BYTES + (1 << 20), 3, device);
      if (system.equals(OURS)) {
        volume.createWith(
            "--adopt",
            "--tier=" + volume.fastFile("tier.img") + ":" + WITH_METADATA_MIB + "MiB",
            "--tier=" + volume.mount(export));
        volume.serve(policy);
        export = volume.socket();
      }
      // A last line that is no request ends the script, which a disk pads with zeros.
      Path requestsDisk = Files.writeString(volume.file("requests"), script + "end\n");
      String console =
          volume.run(
              Guest.command("caches", system),
              "-drive",
              "if=virtio,format=raw,file=" + ScratchVolume.uri(export),
              "-drive",
              disk(
                  volume.fastFile("cache.img"),
                  system.equals("bcache") ? WITH_METADATA_MIB : DATA_MIB),
              "-drive",
              disk(volume.fastFile("metadata.img"), 8),
              "-drive",
              disk(requestsDisk, Files.size(requestsDisk) / (1 << 20) + 1));
      if (system.equals(OURS)) {
        volume.stop();
      }
      Matcher result = Pattern.compile("mean microseconds: (\\S+) (\\S+) (\\S+)").matcher(console);
      if (!result.find()) {
        throw new IOException("the guest failed:\n" + console);
      }
      System.err.println(
          system + ": " + result.group() + "; the slow device had " + volume.closeDelayed());
      return IntStream.rangeClosed(1, PHASES.size())
          .mapToDouble(phase -> Double.parseDouble(result.group(phase)))
          .toArray();
    }
  }

  /** A write to a hole waits for memory, for a time that differs from run to run. */
  private static void fill(Path image) throws IOException {
    byte[] zeros = new byte[1 << 20];
    try (OutputStream out = Files.newOutputStream(image)) {
      for (long done = 0; done <= SLOW_BYTES; done += zeros.length) {
        out.write(zeros);
      }
    }
  }

  private static String disk(Path path, long mebibytes) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
      file.setLength(mebibytes << 20);
    }
    return "if=virtio,format=raw,file=" + path;
  }
}
