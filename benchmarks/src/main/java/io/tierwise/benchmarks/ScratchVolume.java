package io.tierwise.benchmarks;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.benchmarks.shared.Installation;
import io.tierwise.policies.core.Json;
import io.tierwise.storage.input.BadInputException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;

/** A throwaway volume and its daemon, run through the launcher as a user would. For one thread. */
final class ScratchVolume implements AutoCloseable {

  private final Path fastFolder;
  private final Path folder;
  private final Path memoryFolder = newFolder(FastDevice.MEMORY.folder());
  private final List<Process> processes = new CopyOnWriteArrayList<>();
  private final Thread onInterrupt = new Thread(this::cleanUp);
  private @Nullable Process daemon;
  private @Nullable Process delayed;

  /** The latest first. */
  private final List<Process> mounts = new CopyOnWriteArrayList<>();

  /** The fast tier goes under {@code fastParent}, and all else in the temporary folder. */
  ScratchVolume(Path fastParent) throws IOException {
    fastFolder = newFolder(fastParent);
    folder = newFolder(FileUtils.getTempDirectory().toPath());
    Runtime.getRuntime().addShutdownHook(onInterrupt);
  }

  private static Path newFolder(Path parent) {
    try {
      return Files.createTempDirectory(parent, "tierwise-");
    } catch (IOException e) {
      throw BadInputException.of(parent.resolve("tierwise-*"), e);
    }
  }

  static String uri(Path socket) {
    return "nbd+unix:///?socket=" + socket;
  }

  Path file(String name) {
    return folder.resolve(name);
  }

  Path fastFile(String name) {
    return fastFolder.resolve(name);
  }

  /** The file behind {@link #delayedExport}, which is in memory wherever the fast tier is. */
  Path delayedImage() {
    return memoryFolder.resolve("delayed.img");
  }

  Path socket() {
    return file("nbd.sock");
  }

  void create(String fastSize, String slowSize) throws IOException {
    createWith(
        "--tier=" + fastFile("fast.img") + ":" + fastSize,
        "--tier=" + file("slow.img") + ":" + slowSize);
  }

  /** The fast tier is in memory, where a volume would write through unless told otherwise. */
  void createWith(String... flags) throws IOException {
    boolean chosen = Stream.of(flags).anyMatch(flag -> flag.startsWith("--mode"));
    volume(
        "create",
        Stream.concat(Stream.of(flags), chosen ? Stream.of() : Stream.of("--mode=write-back"))
            .toArray(String[]::new));
  }

  /**
   * The socket of a file whose every read and write nbdkit delays. Once it is closed, {@code
   * delayed.stats} counts its operations.
   */
  Path delayedExport(long bytes, int delayMillis, SlowDevice kind)
      throws IOException, InterruptedException {
    Path image = delayedImage();
    try (var file = new RandomAccessFile(image.toFile(), "rw")) {
      file.setLength(bytes);
    }
    Path socket = file("delayed.sock");
    boolean serial = kind == SlowDevice.SERIAL;
    delayed =
        start(
            Stream.of(
                    "nbdkit",
                    "--foreground",
                    "--unix",
                    socket.toString(),
                    "--filter=stats",
                    "--filter=noparallel",
                    "--filter=delay",
                    "file",
                    image.toString(),
                    "statsfile=" + file("delayed.stats"),
                    "serialize=all-requests",
                    "rdelay=" + delayMillis + "ms",
                    "wdelay=" + delayMillis + "ms")
                .filter(word -> serial || !word.matches("--filter=noparallel|serialize=.*"))
                .toList());
    await(socket);
    return socket;
  }

  /** An NBD export as a file. */
  Path mount(Path socket) throws IOException, InterruptedException {
    Path disk = Files.createDirectory(file("mount" + mounts.size())).resolve("disk");
    mounts.add(0, start(List.of("nbdfuse", disk.toString(), "--unix", socket.toString())));
    await(disk);
    return disk;
  }

  /** Ends the delayed file, which nothing may be using, and returns its reads and writes. */
  String closeDelayed() throws IOException {
    unmount();
    Objects.requireNonNull(delayed).toHandle().destroy();
    delayed.onExit().join();
    return Files.readAllLines(file("delayed.stats")).stream()
        .filter(line -> line.matches("(read|write): .*"))
        .map(line -> line.replaceFirst("(\\w+): (\\d+).*", "$2 $1s"))
        .collect(Collectors.joining(", "));
  }

  private void await(Path path) throws IOException, InterruptedException {
    for (int tries = 0; !Files.exists(path); tries++) {
      if (tries == 500) {
        throw new IOException(path + " did not appear: " + errors());
      }
      Thread.sleep(20);
    }
  }

  double serve(String policy) throws IOException {
    return serve(policy, List.of());
  }

  /** Returns the seconds from launch until the daemon is ready. */
  double serve(String policy, List<String> flags) throws IOException {
    long startNanos = System.nanoTime();
    daemon =
        start(
            Stream.concat(
                    Stream.of(
                        Installation.LAUNCHER,
                        "serve",
                        file("volume").toString(),
                        "--socket=" + socket(),
                        "--policy=" + policy),
                    flags.stream())
                .toList());
    BufferedReader out = daemon.inputReader(StandardCharsets.UTF_8);
    if (out.readLine() == null) {
      throw new IOException("the daemon did not start: " + errors());
    }
    return (System.nanoTime() - startNanos) / 1e9;
  }

  /** Page accesses so far that found their page on a tier. */
  double hits(int tier) throws IOException {
    return status().path("tiers").path(tier).path("hits").asDouble();
  }

  JsonNode status() throws IOException {
    return Json.MAPPER.readTree(volume("status", "--json"));
  }

  long peakResidentMiB() throws IOException {
    for (String line : Files.readAllLines(Path.of("/proc/" + daemon().pid() + "/status"))) {
      if (line.startsWith("VmHWM:")) {
        return Long.parseLong(line.replaceAll("\\D", "")) / 1024;
      }
    }
    throw new IOException("the daemon has ended: " + errors());
  }

  /** As kill -9. */
  void kill() {
    daemon().destroyForcibly().onExit().join();
  }

  /** As SIGTERM. */
  void stop() {
    daemon().toHandle().destroy();
    daemon().onExit().join();
  }

  String volume(String verb, String... arguments) throws IOException {
    return run(
        List.of(Installation.LAUNCHER, "volume", verb, file("volume").toString()), arguments);
  }

  String tierwise(String... arguments) throws IOException {
    return run(List.of(Installation.LAUNCHER), arguments);
  }

  /** Runs one fio job and returns its IOPS. */
  double fio(Path socket, String options) throws IOException {
    JsonNode job = fioJob(socket, options);
    return job.at("/read/iops").asDouble() + job.at("/write/iops").asDouble();
  }

  /** Runs one fio job and returns its report. */
  JsonNode fioJob(Path socket, String options) throws IOException {
    Path report = file("fio.json");
    run(
        List.of(
            "fio",
            "--name=load",
            "--ioengine=nbd",
            "--uri=" + uri(socket),
            "--group_reporting",
            "--output-format=json",
            "--output=" + report),
        options.split(" "));
    String text = Files.readString(report);
    return Json.MAPPER.readTree(text.substring(text.indexOf('{'))).at("/jobs/0");
  }

  /** Starts a process that ends with this volume at the latest. */
  Process start(List<String> command) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .redirectError(ProcessBuilder.Redirect.appendTo(file("errors").toFile()));
    Process process = Installation.asUser(builder).start();
    processes.add(process);
    return process;
  }

  @Override
  public void close() {
    cleanUp();
    Runtime.getRuntime().removeShutdownHook(onInterrupt);
  }

  /** Runs a program to its end and returns its output. Any exit code but 0 is an IOException. */
  String run(List<String> program, String... arguments) throws IOException {
    List<String> command = Stream.concat(program.stream(), Stream.of(arguments)).toList();
    Process process = start(command);
    String out = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    if (process.onExit().join().exitValue() != 0) {
      throw new IOException(String.join(" ", command) + " failed: " + out + errors());
    }
    return out;
  }

  private Process daemon() {
    return Objects.requireNonNull(daemon);
  }

  /** The last lines that its processes wrote to standard error. */
  String errors() throws IOException {
    List<String> lines = Files.readAllLines(file("errors"));
    return String.join("\n", lines.subList(Math.max(0, lines.size() - 10), lines.size()));
  }

  /** Killed outright, nbdfuse would leave its mount behind. */
  private void unmount() {
    for (Process fuse : mounts) {
      fuse.toHandle().destroy();
      fuse.onExit().completeOnTimeout(fuse, 5, TimeUnit.SECONDS).join();
    }
    mounts.clear();
  }

  private void cleanUp() {
    if (!mounts.isEmpty()) {
      Optional.ofNullable(daemon).ifPresent(running -> kill());
      unmount();
    }
    for (Process process : processes) {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly().onExit().join();
    }

    FileUtils.deleteQuietly(fastFolder.toFile());
    FileUtils.deleteQuietly(folder.toFile());
    FileUtils.deleteQuietly(memoryFolder.toFile());
  }
}
