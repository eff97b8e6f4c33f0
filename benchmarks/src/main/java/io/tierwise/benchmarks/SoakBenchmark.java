package io.tierwise.benchmarks;

import io.tierwise.cli.shared.Console;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Holds the daemon to its promise across crashes of the process. */
@Command(
    name = "soak",
    description = "Kill the daemon under load, again and again, and check every sector (real).",
    showDefaultValues = true)
final class SoakBenchmark implements Callable<Integer> {
  private static final int BYTES = SoakWriter.SECTORS * SectorLedger.SECTOR_BYTES;
  private static final List<String> POLICIES = List.of("lru", "idle-lru", "cde");

  @Option(names = "--rounds", paramLabel = "N", description = "How often to kill the daemon.")
  private int rounds = 50;

  @Option(names = "--seed", paramLabel = "N", description = "Seeds the requests.")
  private long seed = 1;

  @Option(names = "--fast-dir", paramLabel = "DIR", description = "Where the fast tier goes.")
  private Path fastDir = Path.of("/dev/shm");

  private final SectorLedger ledger = new SectorLedger(SoakWriter.SECTORS);
  private long requests;
  private long evictions;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (rounds < 1) {
      throw new BadInputException("--rounds must be at least 1");
    }
    SplittableRandom random = new SplittableRandom(seed);
    try (ScratchVolume volume = new ScratchVolume(fastDir)) {
      volume.create("1MiB", BYTES / 1024 + "KiB");
      for (int round = 0; round < rounds; round++) {
        String policy = POLICIES.get(round % POLICIES.size());
        recover(volume, policy);
        loadAndKill(volume, random);
        System.err.println("kill " + (round + 1) + " of " + rounds + ", under " + policy);
      }
      recover(volume, "slow-only");
      volume.stop();
      volume.volume("check");
      volume.volume("drain");
      ledger.checkCurrent(0, ByteBuffer.wrap(Files.readAllBytes(volume.file("slow.img"))));
    }
    Console.out()
        .println(
            rounds
                + " kills, "
                + requests
                + " requests, at least "
                + evictions
                + " evictions: no answered write was lost (real)");
    return 0;
  }

  private void recover(ScratchVolume volume, String policy) throws IOException {
    volume.serve(policy);
    try (NbdClient client = new NbdClient(volume.socket())) {
      ledger.checkRecovered(client.read(0, BYTES));

      ledger.answered(0, SoakWriter.SECTORS);
    }
  }

  private void loadAndKill(ScratchVolume volume, SplittableRandom random)
      throws IOException, InterruptedException {
    long before = volume.status().path("evictions").asLong();
    List<FutureTask<Long>> writers = new ArrayList<>();
    for (int index = 0; index < SoakWriter.WRITERS; index++) {
      FutureTask<Long> writer =
          new FutureTask<>(new SoakWriter(volume.socket(), ledger, index, random.split()));
      writers.add(writer);
      new Thread(writer).start();
    }
    long moved = 0;
    for (int look = 0; look < 20 && moved == 0; look++) {
      moved = volume.status().path("evictions").asLong() - before;
    }
    Thread.sleep(random.nextInt(500));
    boolean underLoad = writers.stream().noneMatch(FutureTask::isDone);
    volume.kill();
    for (FutureTask<Long> writer : writers) {
      try {
        requests += writer.get();
      } catch (ExecutionException e) {
        throw new IllegalStateException(String.valueOf(e.getCause()), e);
      }
    }
    if (!underLoad || moved == 0) {
      throw new IllegalStateException(
          underLoad ? "no page moved during a round" : "a connection ended before the kill");
    }
    evictions += moved;
  }
}
