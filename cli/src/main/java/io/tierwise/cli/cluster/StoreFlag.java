package io.tierwise.cli.cluster;

import static io.tierwise.cli.shared.Flag.variable;

import io.tierwise.cli.shared.Flag;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.storage.input.Text;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say where learners keep their jobs, and for how long. */
final class StoreFlag {
  private static final int LIMIT_PASSWORD_BYTES = 4096;

  @Option(
      names = "--store",
      paramLabel = "FILE_OR_URL",
      description =
          "The job store: an SQLite file, or jdbc:postgresql://HOST/DATABASE?user=NAME for learners"
              + " on several hosts (default: TIERWISE_STORE, or a file under --data or"
              + " TIERWISE_HOME).")
  private @Nullable String store;

  @Option(
      names = "--retain",
      paramLabel = "TIME",
      description = "Delete each job so long after its end, such as 30d or 12h (default: never).")
  private @Nullable String retain;

  Optional<Duration> retention() {
    return Optional.ofNullable(retain)
        .filter(text -> !text.strip().equalsIgnoreCase("never"))
        .map(text -> Flag.of("--retain", text).asDuration());
  }

  /** The flag, to be passed on to a node process. */
  String retainFlag() {
    return "--retain=" + retain;
  }

  boolean isGiven() {
    return store != null;
  }

  /** The store that {@code --store} or {@code TIERWISE_STORE} names. */
  Optional<StoreAddress> address() {
    return Optional.ofNullable(store)
        .map(text -> Flag.of("--store", text))
        .or(() -> variable("TIERWISE_STORE").map(text -> Flag.of("TIERWISE_STORE", text)))
        .map(value -> value.as(text -> StoreAddress.parse(text, password())));
  }

  private static @Nullable String password() {
    return variable("TIERWISE_STORE_PASSWORD_FILE")
        .map(file -> Text.read(Path.of(file), LIMIT_PASSWORD_BYTES).replaceFirst("[\r\n]+$", ""))
        .or(() -> variable("TIERWISE_STORE_PASSWORD"))
        .orElse(null);
  }
}
