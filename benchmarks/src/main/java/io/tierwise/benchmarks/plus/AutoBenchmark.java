package io.tierwise.benchmarks.plus;

import picocli.CommandLine.Command;

/** The experiments behind docs/auto.md. */
@Command(
    name = "auto",
    description = "Train the weights of auto, and set it against the strongest rules (simulated).",
    subcommands = {AutoMargins.class, AutoChanges.class, AutoTraining.class})
public final class AutoBenchmark {}
