package io.tierwise.cli.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.edge.daemon.AdaptedPolicyFile;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.stored.PolicyDocument;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.output.Destination;
import io.tierwise.storage.output.OutputKind;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise volume export-policy}. */
@Command(
    name = "export-policy",
    description =
        "Write what the volume's policy has learned on this host to a policy file. A running daemon"
            + " saves that every five minutes.")
final class ExportPolicyCommand extends VolumeArgument {
  @Option(names = "--out", required = true, paramLabel = "FILE", description = "The file to write.")
  private Path out = Path.of("");

  @Override
  public Integer call() throws IOException {
    VolumeConfig.read(folder);
    Path adapted = new AdaptedPolicyFile(folder).path();
    if (!Files.isRegularFile(adapted)) {
      throw new BadInputException(
          folder
              + ": no policy has learned anything here yet; serve it under auto for five minutes,"
              + " or stop its daemon");
    }
    Destination.claim(out, OutputKind.POLICY, List.of(adapted))
        .write(PolicyDocument.format(PolicyFile.readAny(adapted)).getBytes(UTF_8));
    return report(Map.of("policyFile", out.toString()), "Wrote " + out);
  }
}
