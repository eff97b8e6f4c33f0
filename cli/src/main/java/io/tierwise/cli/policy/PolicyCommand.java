package io.tierwise.cli.policy;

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
public final class PolicyCommand {}
