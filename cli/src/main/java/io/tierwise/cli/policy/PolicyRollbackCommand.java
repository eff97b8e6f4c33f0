package io.tierwise.cli.policy;

import io.tierwise.cli.client.UrlFlag;
import io.tierwise.cli.shared.Flag;
import io.tierwise.cli.shared.JsonFlag;
import io.tierwise.cluster.registry.Rollback;
import io.tierwise.edge.daemon.FollowSettings;
import io.tierwise.policies.catalogue.Auto;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code tierwise policy rollback}. */
@Command(
    name = "rollback",
    description = "End a canary, or go back to the version that the current one replaced.")
final class PolicyRollbackCommand implements Runnable {
  @Parameters(paramLabel = "NAME", description = "A name in the registry.")
  private String name = "";

  @Option(
      names = "--to",
      paramLabel = "N|auto",
      description = "Go to this version instead, or to auto.")
  private @Nullable String to;

  @Mixin private UrlFlag url;

  @Mixin private JsonFlag json;

  @Override
  public void run() {
    FollowSettings.checkName(name);
    if (to != null && !to.equalsIgnoreCase(Auto.NAME)) {
      Flag.of("--to", to).asLong(1, Integer.MAX_VALUE);
    }
    Rollback done = url.client().rollBack(name, to);
    json.print(done, name + " is now at version " + done.current() + ", from " + done.from());
  }
}
