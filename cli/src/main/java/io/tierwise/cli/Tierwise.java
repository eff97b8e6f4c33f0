package io.tierwise.cli;

import io.tierwise.cli.cluster.CertsCommand;
import io.tierwise.cli.cluster.ClusterCommand;
import io.tierwise.cli.cluster.NodeCommand;
import io.tierwise.cli.evaluate.EvaluateCommand;
import io.tierwise.cli.job.JobCommand;
import io.tierwise.cli.job.TrainCommand;
import io.tierwise.cli.policy.PolicyCommand;
import io.tierwise.cli.shared.Commands;
import io.tierwise.cli.shared.EdgeArchive;
import io.tierwise.cli.trace.TraceCommand;
import io.tierwise.cli.volume.ServeCommand;
import io.tierwise.cli.volume.VolumeCommand;
import java.util.List;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ScopeType;

/** The {@code tierwise} command. */
@Command(
    name = "tierwise",
    description = "Trains, evaluates and runs data-tiering policies for hybrid storage.",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    sortOptions = false,
    versionProvider = Tierwise.Version.class)
public final class Tierwise {
  /**
   * The class is behind a supplier, so that it is loaded only if it is run or listed.
   *
   * @param onEdge whether the archive for edge hosts has it
   */
  private record Subcommand(String name, boolean onEdge, Supplier<Class<?>> type) {}

  private static final List<Subcommand> SUBCOMMANDS =
      List.of(
          new Subcommand("train", false, () -> TrainCommand.class),
          new Subcommand("evaluate", false, () -> EvaluateCommand.class),
          new Subcommand("trace", true, () -> TraceCommand.class),
          new Subcommand("policy", false, () -> PolicyCommand.class),
          new Subcommand("node", true, () -> NodeCommand.class),
          new Subcommand("cluster", false, () -> ClusterCommand.class),
          new Subcommand("certs", false, () -> CertsCommand.class),
          new Subcommand("job", false, () -> JobCommand.class),
          new Subcommand("volume", true, () -> VolumeCommand.class),
          new Subcommand("serve", true, () -> ServeCommand.class),
          new Subcommand("completion", true, () -> CompletionCommand.class));

  private Tierwise() {}

  public static void main(String[] args) {
    String first = args.length == 0 ? "" : args[0];
    boolean edge = EdgeArchive.isRunning();
    if (edge
        && SUBCOMMANDS.stream().anyMatch(each -> each.name().equals(first) && !each.onEdge())) {
      System.err.println("tierwise: " + EdgeArchive.refusal("'" + first + "'"));
      System.exit(Commands.BAD_INPUT);
    }
    System.exit(Commands.run(commandLine(first, edge), args));
  }

  /**
   * Builds the command tree. Reading every command's flags takes longer than most commands run, so
   * if {@code first} names a command, the tree has only that one.
   */
  static CommandLine commandLine(String first, boolean edge) {
    boolean one =
        first.equals("--version")
            || (!first.equals("completion")
                && SUBCOMMANDS.stream().anyMatch(each -> each.name().equals(first)));
    CommandLine root = new CommandLine(new Tierwise());
    SUBCOMMANDS.stream()
        .filter(each -> one ? each.name().equals(first) : each.onEdge() || !edge)
        .forEach(each -> root.addSubcommand(each.type().get()));
    return root;
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"tierwise " + Tierwise.class.getPackage().getImplementationVersion()};
    }
  }
}
