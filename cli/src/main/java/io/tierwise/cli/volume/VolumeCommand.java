package io.tierwise.cli.volume;

import picocli.CommandLine.Command;

/** {@code tierwise volume}. */
@Command(
    name = "volume",
    description = "Make and look after volumes on real devices.",
    subcommands = {
      CreateCommand.class,
      ListCommand.class,
      StatusCommand.class,
      CheckCommand.class,
      DrainCommand.class,
      CalibrateCommand.class,
      UsePolicyCommand.class,
      ExportPolicyCommand.class,
      SetCommand.class,
      RecordCommand.class,
      ConnectCommand.class,
      AttachCommand.class,
      DetachCommand.class,
      ReplaceCommand.class,
      GrowCommand.class,
      RelocateCommand.class,
      RebuildCommand.class,
      AcceptCommand.class
    })
public final class VolumeCommand {}
