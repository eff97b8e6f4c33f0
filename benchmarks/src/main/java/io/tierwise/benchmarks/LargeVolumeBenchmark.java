package io.tierwise.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Table;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.volume.SparseVolume;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Shows what a large fast tier takes in memory, and how long its clients wait at a restart. */
@Command(
    name = "large-volume",
    description =
        "Restart a volume whose fast tier is full, on files that store no data (real); exit 1 past"
            + " a pause of 10 s or 2 GiB.",
    showDefaultValues = true)
final class LargeVolumeBenchmark implements Callable<Integer> {
  private static final int TARGET_SECONDS = 10;
  private static final int TARGET_MIB = 2048;
  private static final int SLOW_TIMES = 8;

  /** The default policy keeps 1% of the tier free. */
  private static final double FULL_SHARE = 0.98;

  private static final String SCATTERED = "--norandommap --randrepeat=0 ";

  @Option(names = "--policy", description = "The policy that decides.")
  private String policy = "auto";

  @Option(names = "--fast", paramLabel = "SIZE", description = "The size of the fast tier.")
  private String fast = "1TiB";

  @Option(
      names = "--page-size",
      paramLabel = "SIZE",
      description = "0 for that of 'volume create'.")
  private String pageSize = "0";

  private final Table table =
      new Table("restart (real)", "pause, s", "page", "fast pages", "peak MiB");

  @Override
  public Integer call() throws IOException {
    boolean met;
    try (ScratchVolume volume = new ScratchVolume(Path.of(System.getProperty("java.io.tmpdir")))) {
      SparseVolume.create(
          volume.file("volume"), Bytes.parse(fast), SLOW_TIMES, (int) Bytes.parse(pageSize));
      volume.serve(policy);
      load(volume);
      met = measure(volume, "orderly", volume::stop);
      met &= measure(volume, "kill -9", volume::kill);
    }
    Console.out().println(table + "\nthe target is " + (met ? "met" : "missed"));
    return met ? 0 : 1;
  }

  private boolean measure(ScratchVolume volume, String name, Runnable end) throws IOException {
    System.err.println(name);
    double pauseSeconds = pauseSeconds(volume, end);
    JsonNode status = volume.status();
    long used = status.at("/tiers/0/usedPages").asLong();
    load(volume);
    long peakMiB = volume.peakResidentMiB();
    table.row(
        name,
        Table.figure(pauseSeconds, 1),
        Bytes.format(status.path("pageBytes").asLong()),
        Table.figure((double) used, 0),
        String.valueOf(peakMiB));
    return pauseSeconds < TARGET_SECONDS
        && peakMiB < TARGET_MIB
        && used > FULL_SHARE * status.at("/tiers/0/capacityPages").asDouble();
  }

  /** From the last answer of one daemon to the first of the next. */
  private double pauseSeconds(ScratchVolume volume, Runnable end) throws IOException {
    long answeredNanos = System.nanoTime();
    CompletableFuture<Void> ended = CompletableFuture.completedFuture(null);
    try (NbdClient client = new NbdClient(volume.socket())) {
      ended = CompletableFuture.runAsync(end);
      while (true) {
        client.read(0, Device.PAGE);
        answeredNanos = System.nanoTime();
        LockSupport.parkNanos(1_000_000);
      }
    } catch (IOException disconnected) {
      ended.join();
    }
    volume.serve(policy);
    try (NbdClient client = new NbdClient(volume.socket())) {
      client.read(0, Device.PAGE);
    }
    return (System.nanoTime() - answeredNanos) / 1e9;
  }

  private void load(ScratchVolume volume) throws IOException {
    // Four clients with the largest requests make the server take all its payload memory.
    volume.fio(volume.socket(), SCATTERED + "--rw=randread --bs=32m --numjobs=4 --io_size=64m");
    // The history holds an eighth as many pages as a large fast tier.
    volume.fio(volume.socket(), "--rw=read --bs=4m --iodepth=2 --io_size=" + Bytes.parse(fast) / 7);
    volume.fio(
        volume.socket(),
        SCATTERED + "--rw=randwrite --bs=4k --iodepth=16 --io_size=32m --fsync=1000");
  }
}
