package io.tierwise.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.cli.Console;
import io.tierwise.cli.Table;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Shows that opening time and memory follow the fast tier, not the volume's size. */
@Command(
    name = "large-volume",
    description =
        "Open a 1 TiB volume with a full 4 GiB fast tier (real); exit 1 past 10 s or 512 MiB.",
    showDefaultValues = true)
final class LargeVolumeBenchmark implements Callable<Integer> {
  private static final int TARGET_SECONDS = 10;
  private static final int TARGET_MIB = 512;

  /** The default policy keeps 1% of the tier free. */
  private static final double FULL_SHARE = 0.98;

  private static final String SCATTERED = "--size=1t --norandommap --randrepeat=0 ";

  @Option(names = "--fast-dir", paramLabel = "DIR", description = "Where the fast tier goes.")
  private Path fastDir = Path.of("/dev/shm");

  private final Table table = new Table("opened (real)", "seconds", "fast pages", "peak MiB");

  @Override
  public Integer call() throws IOException {
    boolean met;
    try (ScratchVolume volume = new ScratchVolume(fastDir)) {
      volume.create("4GiB", "1TiB");
      double seconds = volume.serve("lru");
      System.err.println("filling the fast tier");
      volume.fio(
          volume.socket(), SCATTERED + "--rw=randwrite --bs=64k --iodepth=4 --io_size=4128m");
      met = measure(volume, "empty, then filled", seconds);
      volume.stop();
      met &= measure(volume, "full, after SIGTERM", volume.serve("pretrained"));
      volume.kill();
      met &= measure(volume, "full, after kill -9", volume.serve("pretrained"));
    }
    Console.out().println(table + "\nthe target is " + (met ? "met" : "missed"));
    return met ? 0 : 1;
  }

  private boolean measure(ScratchVolume volume, String name, double seconds) throws IOException {
    System.err.println(name);
    JsonNode fast = volume.status().at("/tiers/0");
    // Four clients with the largest requests make the server take all its payload memory.
    volume.fio(volume.socket(), SCATTERED + "--rw=randread --bs=32m --numjobs=4 --io_size=64m");
    volume.fio(
        volume.socket(),
        SCATTERED + "--rw=randrw --bs=4k --iodepth=16 --time_based --runtime=3 --fsync=1000");
    long peakMiB = volume.peakResidentMiB();
    long used = fast.path("usedPages").asLong();
    table.row(
        name, Table.figure(seconds, 1), Table.figure((double) used, 0), String.valueOf(peakMiB));
    return seconds < TARGET_SECONDS
        && peakMiB < TARGET_MIB
        && used > FULL_SHARE * fast.path("capacityPages").asDouble();
  }
}
