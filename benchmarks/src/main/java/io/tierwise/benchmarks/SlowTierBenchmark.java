package io.tierwise.benchmarks;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The loads on which a cache can do harm, each on two volumes in turn. */
@Command(
    name = "slow-tier",
    description = "Streams and random I/O over a delayed device, beside slow-only (real).",
    showDefaultValues = true)
final class SlowTierBenchmark implements Callable<Integer> {
  private static final String PEER = "slow-only";
  private static final int FAST_MIB = 32;
  private static final String STREAM = " --size=" + 8 * FAST_MIB + "m";
  private static final String WIDE = " --size=" + 20 * FAST_MIB + "m --norandommap --randrepeat=0";

  /** Three quarters of the fast tier, apart from the streams. */
  private static final String HOT =
      " --bs=16k --iodepth=4 --offset=512m --size=" + FAST_MIB * 3 / 4 + "m";

  enum Work {
    STREAMS,
    UNIFORM,
    HOT_SET
  }

  private interface Load {
    double on(ScratchVolume volume) throws IOException;
  }

  @Option(names = "--device", split = ",", description = "parallel, serial or both.")
  private List<SlowDevice> devices = new ArrayList<>(List.of(SlowDevice.values()));

  @Option(names = "--fast-on", split = ",", description = "memory, disk or both.")
  private List<FastDevice> fastDevices = new ArrayList<>(List.of(FastDevice.values()));

  @Option(names = "--work", split = ",", description = "Any of ${COMPLETION-CANDIDATES}.")
  private List<Work> works = new ArrayList<>(List.of(Work.values()));

  @Option(names = "--policy", description = "The policy that decides.")
  private String policy = "auto";

  @Option(names = "--page-size", description = "That of both volumes.")
  private String pageSize = "4KiB";

  @Option(names = "--laps", description = "Pairs of runs for each load.")
  private int laps = 5;

  private final RatioTable ratios = new RatioTable();

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (laps < 1) {
      throw new BadInputException("--laps must be at least 1");
    }
    for (FastDevice fast : fastDevices) {
      ratios.fastTierOn(fast);
      compareOn(fast);
    }
    return ratios.finish();
  }

  private void compareOn(FastDevice fast) throws IOException, InterruptedException {
    for (SlowDevice device : devices) {
      for (Work work : works) {
        try (ScratchVolume ours = new ScratchVolume(fast.folder());
            ScratchVolume theirs = new ScratchVolume(fast.folder())) {
          start(ours, device, policy);
          if (work != Work.HOT_SET) {
            start(theirs, device, PEER);
          }
          switch (work) {
            case STREAMS -> streams(device, ours, theirs);
            case UNIFORM -> uniform(device, ours, theirs);
            case HOT_SET -> hotSet(device, ours);
          }
        }
      }
    }
  }

  /** Holes would read faster than data, and a cold JVM slower than a warm one. */
  private void start(ScratchVolume volume, SlowDevice device, String measured)
      throws IOException, InterruptedException {
    Path slow = volume.mount(volume.delayedExport((24L * FAST_MIB) << 20, 1, device));
    volume.createWith(
        "--tier=" + volume.fastFile("fast.img") + ":" + FAST_MIB + "MiB",
        "--tier=" + slow,
        "--adopt",
        "--page-size=" + pageSize);
    volume.serve("slow-only");
    volume.fio(volume.socket(), "--rw=write --bs=1m --iodepth=4");
    volume.fio(volume.socket(), "--rw=read --bs=1m --iodepth=4");
    volume.volume("policy", measured);
  }

  private void streams(SlowDevice device, ScratchVolume ours, ScratchVolume theirs)
      throws IOException {
    for (ScratchVolume volume : List.of(ours, theirs)) {
      // Lets the JVM compile the policy, which on few cores takes from the first laps.
      volume.fio(
          volume.socket(), "--rw=read --bs=128k --iodepth=4 --time_based --runtime=15" + STREAM);
    }
    for (boolean scattered : new boolean[] {false, true}) {
      for (String direction : List.of("read", "write")) {
        for (int kibibytes : new int[] {128, 1024, 4096}) {
          String name =
              direction
                  + " "
                  + kibibytes
                  + " KiB, "
                  + (scattered ? "after random I/O" : "fresh")
                  + ", MiB/s";
          Load load =
              volume -> {
                if (scattered && volume.equals(ours)) {
                  volume.fio(
                      volume.socket(),
                      "--rw=randwrite --bs=4k --iodepth=16 --runtime=1 --randrepeat=0" + STREAM);
                }
                String stream =
                    "--rw="
                        + direction
                        + " --bs="
                        + kibibytes
                        + "k --iodepth=4 --time_based --runtime=1";
                return volume.fio(volume.socket(), stream + STREAM) * kibibytes / 1024;
              };
          // The first second of a new load goes partly to the JVM's compiler.
          load.on(ours);
          load.on(theirs);
          compare(0.85, device, name, load, ours, theirs);
        }
      }
    }
  }

  private void uniform(SlowDevice device, ScratchVolume ours, ScratchVolume theirs)
      throws IOException {
    for (String pattern : List.of("read", "rw")) {
      String job = "--rw=rand" + pattern + " --bs=4k --time_based" + WIDE;
      ours.fio(ours.socket(), job + " --iodepth=16 --runtime=8");
      theirs.fio(theirs.socket(), job + " --iodepth=16 --runtime=1");
      for (int depth : new int[] {1, 16}) {
        Load lap =
            volume -> {
              // Writes are measured in their steady state, with the fast tier full of dirty pages.
              if (!pattern.equals("read") && volume.equals(ours)) {
                volume.fio(volume.socket(), job + " --iodepth=16 --runtime=2");
              }
              return volume.fio(volume.socket(), job + " --runtime=1 --iodepth=" + depth);
            };
        compare(
            0.95, device, "uniform " + pattern + ", depth " + depth + ", IOPS", lap, ours, theirs);
      }
    }
  }

  private void hotSet(SlowDevice device, ScratchVolume volume) throws IOException {
    for (String direction : List.of("read", "write")) {
      for (String size : List.of("64k", "1m")) {
        volume.fio(volume.socket(), "--rw=randread --loops=3" + HOT);
        double[] before = {hitShare(volume)};
        volume.fio(
            volume.socket(), "--rw=" + direction + " --bs=" + size + " --iodepth=4" + STREAM);
        ratios.atLeast(
            0.9,
            device,
            "hot set's hits after a stream of " + size + " " + direction + "s, %",
            new double[] {hitShare(volume)},
            "before",
            before);
      }
    }
  }

  private static double hitShare(ScratchVolume volume) throws IOException {
    double fast = volume.hits(0);
    double slow = volume.hits(1);
    volume.fio(volume.socket(), "--rw=randread --randrepeat=0" + HOT);
    fast = volume.hits(0) - fast;
    return 100 * fast / (fast + volume.hits(1) - slow);
  }

  private void compare(
      double least,
      SlowDevice device,
      String name,
      Load load,
      ScratchVolume ours,
      ScratchVolume theirs)
      throws IOException {
    double[] own = new double[laps];
    double[] other = new double[laps];
    for (int lap = 0; lap < laps; lap++) {
      own[lap] = load.on(ours);
      other[lap] = load.on(theirs);
    }
    ratios.atLeast(least, device, name, own, PEER, other);
  }
}
