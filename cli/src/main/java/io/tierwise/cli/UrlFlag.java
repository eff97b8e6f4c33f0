package io.tierwise.cli;

import io.tierwise.cluster.NodeSettings;
import io.tierwise.environments.experiment.TrialRunner;
import io.tierwise.storage.input.BadInputException;
import java.net.URI;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The {@code --url} flag, which says where the cluster is. */
public final class UrlFlag {
  @Option(
      names = "--url",
      paramLabel = "URL",
      description =
          "A learner node (default: TIERWISE_URL, the cluster of 'cluster up', or"
              + " http://127.0.0.1:7420).")
  private @Nullable String url;

  public boolean isGiven() {
    return url != null;
  }

  /** Runs trials on the cluster's environment nodes. */
  public TrialRunner trialRunner() {
    return new ClusterTrials(client());
  }

  ApiClient client() {
    String variable = System.getenv("TIERWISE_URL");
    if (url != null) {
      return new ApiClient(Flag.of("--url", url).as(UrlFlag::parse));
    } else if (variable != null && !variable.isBlank()) {
      return new ApiClient(Flag.of("TIERWISE_URL", variable).as(UrlFlag::parse));
    }
    return new ApiClient(
        URI.create(
            LocalCluster.running().stream()
                .filter(LocalNode::learns)
                .map(LocalNode::url)
                .findFirst()
                .orElse("http://" + NodeSettings.LOOPBACK + ":" + NodeSettings.DEFAULT_HTTP_PORT)));
  }

  private static URI parse(String text) {
    String plain = text.strip().replaceFirst("/+$", "");
    URI parsed = URI.create(plain.contains("://") ? plain : "http://" + plain);
    if (!parsed.getScheme().matches("(?i)https?")
        || parsed.getHost() == null
        || parsed.getPort() > 65_535
        || parsed.getQuery() != null
        || parsed.getFragment() != null) {
      throw new BadInputException(
          BadInputException.quote(text) + " is not a URL such as http://127.0.0.1:7420");
    }
    return parsed;
  }
}
