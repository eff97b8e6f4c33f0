package io.tierwise.benchmarks.plus;

import picocli.CommandLine.Command;

/** The experiments behind docs/auto.md. */
@Command(
    name = "auto",
    description =
        "Set auto against the strongest rules, and against untrained weights (simulated).",
    subcommands = {AutoMargins.class, AutoChanges.class, AutoTraining.class})
public final class AutoBenchmark {}
