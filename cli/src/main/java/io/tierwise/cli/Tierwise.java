package io.tierwise.cli;

import io.tierwise.cli.evaluate.EvaluateCommand;
import io.tierwise.cli.trace.TraceCommand;
import io.tierwise.cli.volume.ServeCommand;
import io.tierwise.cli.volume.VolumeCommand;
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
    versionProvider = Tierwise.Version.class,
    subcommands = {
      TrainCommand.class,
      EvaluateCommand.class,
      TraceCommand.class,
      PolicyCommand.class,
      NodeCommand.class,
      ClusterCommand.class,
      CertsCommand.class,
      JobCommand.class,
      VolumeCommand.class,
      ServeCommand.class
    })
public final class Tierwise {
  private Tierwise() {}

  public static void main(String[] args) {
    System.exit(Commands.run(new Tierwise(), args));
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"tierwise " + Tierwise.class.getPackage().getImplementationVersion()};
    }
  }
}
