package io.tierwise.cli;

import picocli.CommandLine.Command;

/** {@code tierwise policy}. */
@Command(
    name = "policy",
    description = "List, export and inspect policies.",
    subcommands = {PolicyListCommand.class, PolicyExportCommand.class, PolicyInspectCommand.class})
final class PolicyCommand {}
