package io.tierwise.cli.job;

import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.storage.device.Capacity;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The {@code evaluate} command that repeats a tiering job's figures, as a user would type it. */
final class RepeatLine {
  private RepeatLine() {}

  static String of(JobFile job, Path destination) {
    JobSpec spec = job.spec();
    String launcher = nearby("tierwise");
    List<String> words =
        new ArrayList<>(
            List.of(launcher.contains("/") ? launcher : "./" + launcher, "evaluate", "--trace"));
    job.traceFiles().forEach(trace -> words.add(trace.toString()));
    words.addAll(job.traceOptions().flags());
    words.addAll(List.of("--hss", job.hss()));
    List<Capacity> capacities = spec.scenario().hss().capacities();
    if (!capacities.equals(Hss.named(job.hss(), Path.of("")).capacities())) {
      words.addAll(
          List.of(
              "--fast",
              capacities.stream().map(Capacity::toString).collect(Collectors.joining(","))));
    }
    Map<String, String> named = Hss.named(job.hss(), Path.of("")).caching().tree();
    spec.scenario()
        .hss()
        .caching()
        .tree()
        .forEach(
            (key, text) -> {
              if (!text.equals(named.get(key))) {
                words.addAll(
                    List.of(
                        "--" + key.replaceAll("([A-Z])", "-$1").toLowerCase(Locale.ROOT), text));
              }
            });
    if (!spec.scenario().cleanCopies()) {
      words.addAll(List.of("--clean-copies", "off"));
    }
    if (spec.scenario().timing() == Timing.OPEN) {
      words.addAll(List.of("--timing", "open"));
    }
    String policyFile =
        destination.toString().matches(".*[./].*") ? destination.toString() : "./" + destination;
    words.addAll(
        List.of(
            "--seed",
            Long.toString(spec.seed()),
            "--warmup",
            spec.training().toString(),
            "--policy",
            "idle-lru," + policyFile));
    return words.stream()
        .map(word -> word.matches("[\\w./,%-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
        .collect(Collectors.joining(" "));
  }

  /** A file of the installation, relative to the current folder if it is below that. */
  static String nearby(String name) {
    Path here = Path.of("").toAbsolutePath();
    Path path = here.resolve(System.getProperty("tierwise.root", "")).resolve(name);
    return (path.startsWith(here) ? here.relativize(path) : path).toString();
  }
}
