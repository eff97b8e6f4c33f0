package io.tierwise.cli.policy;

import io.tierwise.cli.client.ApiClient;
import io.tierwise.cli.client.UrlFlag;
import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.JsonFlag;
import io.tierwise.cluster.registry.DaemonStatus;
import io.tierwise.cluster.registry.NamedPolicy;
import io.tierwise.storage.input.BadInputException;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tierwise policy versions}. */
@Command(
    name = "versions",
    description = "List promoted versions, canaries, rollbacks, and what the daemons measure.")
final class PolicyVersionsCommand implements Runnable {
  private record Listing(List<NamedPolicy> policies, List<DaemonStatus> daemons) {}

  @Parameters(
      arity = "0..1",
      paramLabel = "NAME",
      description = "One name, whose daemons are listed too.")
  private @Nullable String name;

  @Option(
      names = "--sort",
      paramLabel = "KEY",
      description =
          "Order the daemons by host, version, latency, gain, hits, wear or atRisk. --sort=-latency"
              + " puts the highest first.")
  private String sort = "name";

  @Mixin private UrlFlag url;

  @Mixin private JsonFlag json;

  @Override
  public void run() {
    ApiClient registry = url.client();
    List<NamedPolicy> policies =
        registry.policies().stream()
            .filter(each -> name == null || each.name().equals(name))
            .toList();
    List<DaemonStatus> daemons =
        registry.fleet(sort).daemons().stream()
            .filter(each -> name == null || each.name().equals(name))
            .toList();
    if (name != null && policies.isEmpty() && daemons.isEmpty()) {
      throw new BadInputException(
          "no policy has been promoted as " + BadInputException.quote(name));
    } else if (json.isGiven()) {
      Console.json(new Listing(policies, daemons));
      return;
    }
    Console.out()
        .println(
            policies.isEmpty()
                ? "No policy has been promoted"
                : RegistryView.versions(policies, daemons)
                    + "\n\n"
                    + RegistryView.history(policies));
    // A fleet is long, so without a name only the daemons that need a look are shown.
    List<DaemonStatus> shown =
        daemons.stream()
            .filter(each -> name != null || each.silent() || each.error() != null)
            .toList();
    if (!shown.isEmpty()) {
      Console.out().println("\n" + RegistryView.daemons(shown));
    }
  }
}
