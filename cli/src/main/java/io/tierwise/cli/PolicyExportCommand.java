package io.tierwise.cli;

import io.tierwise.storage.input.WholeFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise policy export}. */
@Command(
    name = "export",
    description = "Write the policy of a job that has succeeded, or of a live job, to a file.")
final class PolicyExportCommand extends JobCommand.OfJob {
  @Option(
      names = "--out",
      required = true,
      paramLabel = "FILE",
      description = "The policy file to write.")
  private Path out = Path.of("");

  @Override
  void run(ApiClient api) throws IOException {
    WholeFile.checkWritable(out);
    String id = api.find(job).id();
    api.export(id, out);
    print(new TreeMap<>(Map.of("id", id, "policyFile", out.toString())), "Wrote " + out);
  }
}
