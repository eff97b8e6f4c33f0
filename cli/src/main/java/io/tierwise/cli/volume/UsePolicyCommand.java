package io.tierwise.cli.volume;

import io.tierwise.cli.shared.SettingFlags;
import io.tierwise.edge.daemon.RunningDaemon;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.policies.catalogue.Policies;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

/** {@code tierwise volume policy}. */
@Command(
    name = "policy",
    description =
        "Give a running daemon another policy, without a pause. It outlasts a restart, and ends a"
            + " drain.")
final class UsePolicyCommand extends VolumeArgument {
  @Parameters(
      index = "1",
      paramLabel = "NAME_OR_FILE",
      description =
          "A heuristic, a policy file, or follow for the version that the daemon follows.")
  private String policy = "";

  @Mixin private SettingFlags settings;

  @Override
  public Integer call() throws IOException {
    RunningDaemon daemon = requireDaemon("use 'tierwise serve --policy'");
    Path file = Path.of(policy);
    boolean isFile = Policies.CATALOGUE.find(policy).isEmpty() && Files.exists(file);
    VolumeStatus status =
        daemon.use(isFile ? file.toAbsolutePath().toString() : policy, settings.given());
    return report(status, folder + ": now under " + status.policy());
  }
}
