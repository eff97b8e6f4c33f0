package io.tierwise.environments.tiering;

import io.tierwise.environments.job.CommandLines;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.storage.device.Capacity;
import io.tierwise.storage.device.NamedHss;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

/** The {@code evaluate} command that repeats a tiering job's figures, as a user would type it. */
final class RepeatCommand {
  private RepeatCommand() {}

  static String of(JobFile job, Path destination) {
    JobSpec spec = job.spec();
    var plan = (TieringPlan) spec.plan();
    List<String> words = new ArrayList<>(List.of("--trace"));
    job.traceFiles().forEach(trace -> words.add(trace.toString()));
    words.addAll(job.traceOptions().flags());
    words.addAll(List.of("--hss", job.hss()));
    NamedHss system = NamedHss.find(job.hss(), Path.of(""));
    List<Capacity> capacities = plan.scenario().hss().capacities();
    if (!capacities.equals(system.hss().capacities())) {
      String fast = capacities.stream().map(Capacity::toString).collect(Collectors.joining(","));
      words.addAll(List.of("--fast", fast));
      system = system.withFast(fast);
    }
    if (plan.scenario().pageBytes() != system.hss().pageBytes()) {
      words.addAll(List.of("--page-size", Integer.toString(plan.scenario().pageBytes())));
    }
    Map<String, String> named = system.hss().caching().tree();
    plan.scenario()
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
    if (!plan.scenario().cleanCopies()) {
      words.addAll(List.of("--clean-copies", "off"));
    }
    if (plan.scenario().timing() != Timing.CONCURRENT) {
      words.addAll(List.of("--timing", plan.scenario().timing().name().toLowerCase(Locale.ROOT)));
    }
    words.addAll(
        List.of("--seed", Long.toString(spec.seed()), "--warmup", plan.training().toString()));
    return CommandLines.evaluate(words, TieringTask.AUTO, destination);
  }
}
