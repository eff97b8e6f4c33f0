package io.tierwise.cli;

import picocli.CommandLine.Command;

/** {@code tierwise policy}. */
@Command(
    name = "policy",
    description = "List, export, inspect and roll out policies.",
    subcommands = {
      PolicyListCommand.class,
      PolicyExportCommand.class,
      PolicyInspectCommand.class,
      PolicyPromoteCommand.class,
      PolicyRollbackCommand.class,
      PolicyVersionsCommand.class
    })
final class PolicyCommand {}
