package io.tierwise.cli.volume;

import picocli.CommandLine.Command;

/** {@code tierwise volume}. */
@Command(
    name = "volume",
    description = "Make and look after volumes on real devices.",
    subcommands = {
      CreateCommand.class,
      StatusCommand.class,
      CheckCommand.class,
      DrainCommand.class,
      CalibrateCommand.class,
      UsePolicyCommand.class,
      RelocateCommand.class
    })
public final class VolumeCommand {}
