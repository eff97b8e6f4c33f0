package io.tierwise.cli.policy;

import io.tierwise.cli.client.ApiClient;
import io.tierwise.cli.shared.Flag;
import io.tierwise.cluster.canary.Canary;
import io.tierwise.cluster.canary.CanaryPlan;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that make a promotion a canary, and the wait for its verdict. */
final class CanaryFlags {
  private static final long POLL_MILLIS = 1000;

  @Option(
      names = "--canary",
      paramLabel = "SHARE",
      description =
          "First give it to this share of the daemons, such as 10%%. The cluster then promotes it"
              + " or rolls it back by what they measure.")
  private @Nullable String share;

  @Option(
      names = "--canary-time",
      paramLabel = "TIME",
      description = "How long the canary runs before it may be promoted (default: 1h).")
  private @Nullable String time;

  @Option(
      names = "--tolerance",
      paramLabel = "SHARE",
      description =
          "How much slower a canary may possibly be, and still be promoted (default: 10%%).")
  private @Nullable String tolerance;

  @Option(
      names = "--wait",
      description = "Wait for the canary's verdict. Exits 1 if it is rolled back.")
  private boolean waits;

  /** The keys for the request. A bad flag is refused here, under its own name. */
  Map<String, String> keys() {
    Fields fields = new Fields("promote");
    Flag.put(fields, "--canary", share);
    Flag.put(fields, "--canary-time", time);
    Flag.put(fields, "--tolerance", tolerance);
    if (CanaryPlan.read(fields).isEmpty() && waits) {
      throw new BadInputException("--wait needs --canary");
    }
    Map<String, String> keys = new HashMap<>();
    Optional.ofNullable(share).ifPresent(text -> keys.put("canary", text));
    Optional.ofNullable(time).ifPresent(text -> keys.put("canaryTime", text));
    Optional.ofNullable(tolerance).ifPresent(text -> keys.put("tolerance", text));
    return keys;
  }

  /** How a version's canary stands now, or with {@code --wait} how it ended. */
  Canary outcome(ApiClient api, String name, int version) throws InterruptedException {
    ApiClient cluster = api.waitingOutOutages();
    String shown = "";
    Canary canary = find(cluster, name, version);
    while (waits && canary.state().equals(Canary.RUNNING)) {
      String line = RegistryView.canary(name, version, canary);
      if (!line.equals(shown)) {
        System.err.println(line);
        shown = line;
      }
      Thread.sleep(POLL_MILLIS);
      canary = find(cluster, name, version);
    }
    return canary;
  }

  private static Canary find(ApiClient api, String name, int version) {
    return api.policies().stream()
        .filter(policy -> policy.name().equals(name))
        .flatMap(policy -> policy.versions().stream())
        .filter(each -> each.version() == version)
        .flatMap(each -> Stream.ofNullable(each.canary()))
        .findFirst()
        .orElseThrow(
            () ->
                new IllegalStateException(
                    "the registry no longer has " + name + " version " + version));
  }
}
