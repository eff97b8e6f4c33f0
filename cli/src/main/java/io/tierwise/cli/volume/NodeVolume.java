package io.tierwise.cli.volume;

import io.tierwise.cli.shared.Flag;
import io.tierwise.cluster.config.NodeSettings;
import io.tierwise.cluster.live.ServedVolume;
import io.tierwise.cluster.model.Role;
import io.tierwise.cluster.node.DataFolder;
import io.tierwise.cluster.node.Node;
import io.tierwise.edge.daemon.Daemon;
import io.tierwise.edge.daemon.DaemonSettings;
import io.tierwise.edge.daemon.FollowSettings;
import io.tierwise.edge.device.DaemonThreads;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.volume.HeapEstimate;
import io.tierwise.environments.catalogue.JobReader;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.job.HeapBudget;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.VolumeRef;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The flags that give {@code tierwise node} a volume, and the start of such a node. */
public final class NodeVolume {
  @Spec private CommandSpec own;

  @Spec(Spec.Target.MIXEE)
  private CommandSpec command;

  @Option(
      names = "--volume",
      paramLabel = "DIR",
      description =
          "Serve this volume, by default on DIR/nbd.sock, and offer it to jobs. With both roles,"
              + " --policy may name a policy that learns.")
  private @Nullable Path folder;

  @Option(
      names = "--volume-name",
      paramLabel = "NAME",
      description = "What jobs call the volume (default: its folder's name).")
  private @Nullable String name;

  @Option(names = "--nbd-port", paramLabel = "N", description = "Serve NBD on this TCP port.")
  private @Nullable Integer port;

  @Option(
      names = "--nbd-bind",
      paramLabel = "ADDRESS",
      description = "The address for --nbd-port (default: loopback).")
  private String bind = "127.0.0.1";

  @Mixin private ServeFlags flags;
  @Mixin private FollowFlags follow;

  public boolean isGiven() {
    return folder != null;
  }

  /** Refuses flags that would have no effect on a node with these roles. */
  public void check(Set<Role> roles) {
    if (isGiven() && !roles.contains(Role.ENVIRONMENT)) {
      throw new BadInputException("--volume needs the role environment");
    }
    for (OptionSpec option : own.options()) {
      if (!isGiven()
          && command.commandLine().getParseResult().hasMatchedOption(option.longestName())) {
        throw new BadInputException(option.longestName() + " needs --volume");
      }
    }
  }

  /** Starts the daemon and then the node. Both run until the process is told to stop. */
  public Node start(NodeSettings settings, DataFolder data, Clock clock, Consumer<String> log)
      throws IOException {
    Path volume = Objects.requireNonNull(folder);
    VolumeConfig config = VolumeConfig.read(volume);
    String known =
        Flag.of(
                "--volume-name",
                name != null
                    ? name
                    : String.valueOf(volume.toAbsolutePath().normalize().getFileName()))
            .as(VolumeRef::checkName);
    if (port == null) {
      flags.defaultSocket(volume.resolve("nbd.sock"));
    }
    DaemonSettings serving = flags.settings(volume, bind, port, settings.allowInsecure());
    FollowSettings following = follow.settings();
    JobSpec online = null;
    if (Tasks.learningOnline(serving.policy()).isPresent()) {
      if (following != null) {
        throw new BadInputException(
            "--policy: "
                + serving.policy()
                + " has to learn, so the versions of --follow would never run");
      } else if (!settings.roles().contains(Role.LEARNER)) {
        throw new BadInputException(
            "--policy: "
                + serving.policy()
                + " has to learn; give --role learner,environment, or leave it out and submit a job"
                + " with 'volumes: ["
                + known
                + "]'");
      }
      online = JobReader.online(known, config.hss(known), serving.policy(), serving.settings());
      serving = serving.withPolicy("idle-lru");
    }

    Daemon daemon = Daemon.start(serving, following, clock);
    KnownVolumes.remember(volume);
    // Reserved for as long as the process runs.
    HeapBudget.setAside(HeapEstimate.heapBytes(config) + HeapEstimate.GUARD_BYTES);
    AtomicReference<@Nullable Node> started = new AtomicReference<>();
    Thread hook = new Thread(() -> stop(daemon, started.get()));
    Runtime.getRuntime().addShutdownHook(hook);
    DaemonThreads.create("tierwise-volume-watch", () -> ServeCommand.exitOnFailure(daemon)).start();
    try {
      log.accept(
          "Serving volume "
              + known
              + " at "
              + daemon.uri()
              + "; its metrics are at http://"
              + serving.metrics().getHostString()
              + ":"
              + daemon.metricsPort()
              + "/metrics");
      Node node =
          Node.start(settings, data, clock, log, new ServedVolume(known, daemon, log), online);
      started.set(node);

      return node;
    } catch (IOException | RuntimeException | Error e) {
      // The hook would exit with 0.
      Runtime.getRuntime().removeShutdownHook(hook);
      ServeCommand.stop(daemon);
      throw e;
    }
  }

  /** The volume first, so that its orderly stop does not wait for the cluster. */
  private static void stop(Daemon daemon, @Nullable Node node) {
    int exitCode = ServeCommand.stop(daemon);
    if (node != null) {
      node.close();
    }
    Runtime.getRuntime().halt(exitCode);
  }
}
