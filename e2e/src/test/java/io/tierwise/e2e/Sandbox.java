package io.tierwise.e2e;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/**
 * Runs the launcher with its own working, home and temporary folders, and ends whatever a test
 * leaves running.
 */
final class Sandbox implements BeforeEachCallback, AfterEachCallback {
  static final Path ROOT = Path.of(System.getProperty("tierwise.root"));
  static final Path SAMPLE = ROOT.resolve("examples/traces/mariadb_oltp_pareto.csv.gz");

  /** The processes are short, and the optimising compiler would take more time than it saves. */
  private static final String QUICK_JAVA = "-XX:TieredStopAtLevel=1 -Xmx1g -Xlog:cds*=off";

  private static final Path CLASSES = ROOT.resolve("e2e/target/classes.jsa");
  private static final AtomicBoolean BUILT = new AtomicBoolean();

  private final List<Run> runs = new ArrayList<>();
  private final Map<String, String> variables = new HashMap<>();
  private Path folder;

  @Override
  public void beforeEach(ExtensionContext context) throws IOException {
    folder = Files.createTempDirectory("e2e-").toRealPath();
    for (String name : List.of("work", "tmp", "output")) {
      Files.createDirectory(folder.resolve(name));
    }
    variables.put("TIERWISE_HOME", home().toString());
    variables.put("TIERWISE_URL", "");
    if (!BUILT.getAndSet(true)) {
      prepare();
    }
    javaOptions("");
  }

  /**
   * Builds if need be, so that no test sees the launcher's own messages. It then archives the
   * classes that a node loads, which shortens each start.
   */
  private void prepare() throws IOException {
    set("TIERWISE_JAVA_OPTS", QUICK_JAVA + " -XX:ArchiveClassesAtExit=" + CLASSES);
    try (var lock = FileChannel.open(CLASSES.resolveSibling("classes.lock"), CREATE, WRITE)) {
      lock.lock();
      tool("env", "-u", "TIERWISE_JAVA_OPTS", ROOT.resolve("tierwise"), "--version").succeeded();
      if (CLASSES.toFile().lastModified()
          < ROOT.resolve("cli/target/tierwise.jar").toFile().lastModified()) {
        Files.deleteIfExists(CLASSES);
        Path trace = ROOT.resolve("examples/traces/short/git.csv.gz");
        run(
                "train",
                "--trace",
                trace,
                "--requests=1000",
                "--out",
                folder.resolve("output/unused.policy"))
            .succeeded();
      }
    }
  }

  @Override
  public void afterEach(ExtensionContext context) throws IOException {
    runs.forEach(Run::kill);
    if (Files.exists(home().resolve("cluster/cluster.json"))) {
      run("cluster", "down");
    }
    try (Stream<Path> files = Files.walk(folder)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    }
  }

  Path home() {
    return folder.resolve("home");
  }

  Path temporary() {
    return folder.resolve("tmp");
  }

  /** A file in the commands' working folder. */
  Path file(String name) {
    return folder.resolve("work").resolve(name);
  }

  void write(String name, String text) throws IOException {
    Files.writeString(file(name), text);
  }

  /** Sets an environment variable for later commands. */
  void set(String variable, String value) {
    variables.put(variable, value);
  }

  void javaOptions(String options) {
    set(
        "TIERWISE_JAVA_OPTS",
        "%s -XX:SharedArchiveFile=%s -Djava.io.tmpdir=%s %s"
            .formatted(QUICK_JAVA, CLASSES, temporary(), options));
  }

  /**
   * Copies the first lines of a gzipped trace. The copy is plain text, since content tells formats
   * apart.
   */
  static void copyStart(Path trace, int lines, Path copy) throws IOException {
    List<String> start;
    try (var in =
        new BufferedReader(
            new InputStreamReader(new GZIPInputStream(Files.newInputStream(trace)), UTF_8))) {
      start = in.lines().limit(lines).toList();
    }
    Files.write(copy, start);
  }

  /** Runs a command to its end. */
  Run run(Object... arguments) throws IOException {
    return start(arguments).awaitExit();
  }

  Run start(Object... arguments) throws IOException {
    return tool(
        Stream.concat(Stream.of(ROOT.resolve("tierwise")), Arrays.stream(arguments)).toArray());
  }

  /** Starts any other program in the same surroundings. */
  Run tool(Object... programAndArguments) throws IOException {
    List<String> command = Arrays.stream(programAndArguments).map(String::valueOf).toList();
    Path out = folder.resolve("output/" + runs.size() + ".out");
    Path err = folder.resolve("output/" + runs.size() + ".err");
    ProcessBuilder builder =
        new ProcessBuilder(command)
            .directory(file("").toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile());
    builder.environment().putAll(variables);
    Run run = new Run(builder.start(), out, err);
    runs.add(run);
    return run;
  }
}
