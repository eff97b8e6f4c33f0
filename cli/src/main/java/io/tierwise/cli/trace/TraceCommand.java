package io.tierwise.cli.trace;

import picocli.CommandLine.Command;

/** {@code tierwise trace}. */
@Command(
    name = "trace",
    description = "Look at, convert, mix and generate block traces.",
    subcommands = {
      StatsCommand.class,
      ConvertCommand.class,
      MixCommand.class,
      GenerateCommand.class
    })
public final class TraceCommand {}
