package io.tierwise.cli.volume;

import io.tierwise.cli.shared.Flag;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** {@code tierwise volume grow}. */
@Command(name = "grow", description = "Make a volume larger, with its slowest tier.")
final class GrowCommand extends VolumeArgument {
  @Option(
      names = "--size",
      paramLabel = "SIZE",
      description = "The new size, to which a file is extended (default: all of the slowest tier).")
  private @Nullable String size;

  @Option(names = "--adopt", description = "Keep data that lies past the old end.")
  private boolean adopt;

  @Option(names = "--force", description = "Erase data that lies past the old end.")
  private boolean force;

  @Override
  public Integer call() throws IOException {
    if (adopt && force) {
      throw new BadInputException("give either --adopt or --force");
    }
    long bytes = size == null ? 0 : Math.max(1, Flag.of("--size", size).as(Bytes::parse));
    try (VolumeAdmin admin = new VolumeAdmin(folder)) {
      admin.volume().grow(bytes, adopt, force);
      return reportStatus(admin.finish(), "");
    }
  }
}
