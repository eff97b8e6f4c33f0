package io.tierwise.benchmarks.speed;

import picocli.CommandLine.Command;

/** The figures of docs/performance.md that have no other home. */
@Command(
    name = "speed",
    description = "Time the hot paths, each beside its peer in the same run.",
    subcommands = {
      DecisionSpeed.class,
      LruSpeed.class,
      LearningSpeed.class,
      FrozenSpeed.class,
      WireSpeed.class,
      LinearTime.class,
      StartTime.class
    })
public final class SpeedBenchmark {}
