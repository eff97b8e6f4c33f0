package io.tierwise.cli.cluster;

import io.tierwise.cli.Flag;
import io.tierwise.cluster.NodeSettings;
import io.tierwise.cluster.store.StoreAddress;
import io.tierwise.storage.input.Text;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --store} flag, which says where learners keep their jobs. */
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

  boolean isGiven() {
    return store != null;
  }

  /** The store of the flag or of the environment. */
  Optional<StoreAddress> address() {
    return Optional.ofNullable(store)
        .map(text -> Flag.of("--store", text))
        .or(() -> variable("TIERWISE_STORE").map(text -> Flag.of("TIERWISE_STORE", text)))
        .map(value -> value.as(text -> StoreAddress.parse(text, password())));
  }

  /**
   * The store that a cluster's learners on this host share when none is named. It is named after a
   * learner's address, which keeps clusters apart: the first of those joined, or else the node's
   * own.
   */
  static StoreAddress byAddress(NodeSettings node) {
    List<Path> files =
        Stream.concat(node.join().stream(), Stream.of(node.host() + ":" + node.port()))
            .map(
                address ->
                    LocalCluster.home()
                        .resolve("stores")
                        .resolve(address.replace(':', '-') + ".db"))
            .toList();
    return StoreAddress.of(files.stream().filter(Files::exists).findFirst().orElse(files.get(0)));
  }

  private static @Nullable String password() {
    return variable("TIERWISE_STORE_PASSWORD_FILE")
        .map(file -> Text.read(Path.of(file), LIMIT_PASSWORD_BYTES).replaceFirst("[\r\n]+$", ""))
        .or(() -> variable("TIERWISE_STORE_PASSWORD"))
        .orElse(null);
  }

  private static Optional<String> variable(String name) {
    return Optional.ofNullable(System.getenv(name)).filter(text -> !text.isBlank());
  }
}
