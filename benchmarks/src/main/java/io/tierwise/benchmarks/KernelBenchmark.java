package io.tierwise.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.cli.shared.Console;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/**
 * Restarts a daemon under a mounted file system, on a real kernel. All of it runs in a guest, under
 * {@code benchmarks/guest/restarts}.
 */
@Command(
    name = "kernel",
    description =
        "Restart and kill a daemon under ext4 and the kernel's client, in a guest (real).",
    showDefaultValues = true)
final class KernelBenchmark implements Callable<Integer> {
  private static final int GUEST_MINUTES = 10;
  private static final int MINUTES_PER_ROUND = 3;

  @Option(names = "--rounds", description = "Each has an orderly restart and a kill.")
  private int rounds = 20;

  @Override
  public Integer call() throws IOException, InterruptedException {
    if (!Guest.prepare()) {
      return 1;
    }
    try (ScratchVolume files = new ScratchVolume(Path.of(System.getProperty("java.io.tmpdir")))) {
      String slow = files.file("slow.img").toString();
      String fast = files.fastFile("fast.img").toString();
      String programs = files.file("programs.img").toString();
      files.run(List.of("/sbin/mkfs.ext4", "-q", "-b", "4096", slow, "256M"));
      files.run(List.of("truncate", "--size=4M", fast));
      files.run(Guest.packPrograms(programs));
      runGuest(files, List.of(programs, fast, slow));
      files.run(List.of("/sbin/e2fsck", "-fn", slow));
    }
    Console.out()
        .println(
            rounds
                + " orderly restarts and "
                + rounds
                + " kills: no I/O error, no write lost, and e2fsck finds no fault (real)");
    return 0;
  }

  private void runGuest(ScratchVolume files, List<String> disks) throws IOException {
    List<String> command = new ArrayList<>(Guest.command("restarts", String.valueOf(rounds)));
    command.addAll(List.of("-m", "1536"));
    disks.forEach(disk -> command.addAll(List.of("-drive", "if=virtio,format=raw,file=" + disk)));
    Process guest = files.start(command);
    int minutes = GUEST_MINUTES + MINUTES_PER_ROUND * rounds;
    CompletableFuture.delayedExecutor(minutes, TimeUnit.MINUTES)
        .execute(() -> guest.toHandle().destroyForcibly());
    BufferedReader console = guest.inputReader(UTF_8);
    for (String line = console.readLine(); line != null; line = console.readLine()) {
      if (line.equals("passed")) {
        guest.onExit().join();
        return;
      }
      System.err.println(line);
    }
    throw new IOException(
        "the guest failed, or took over " + minutes + " minutes\n" + files.errors());
  }
}
