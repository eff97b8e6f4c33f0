package io.tierwise.cli.policy;

import io.tierwise.cli.client.ApiClient;
import io.tierwise.cli.client.UrlFlag;
import io.tierwise.cli.shared.Console;
import io.tierwise.cli.shared.Flag;
import io.tierwise.cli.shared.JsonFlag;
import io.tierwise.cli.shared.Progress;
import io.tierwise.cli.shared.TaskFlags;
import io.tierwise.cli.shared.TraceFlags;
import io.tierwise.cluster.canary.Canary;
import io.tierwise.cluster.registry.GateResult;
import io.tierwise.cluster.registry.PolicyVersion;
import io.tierwise.cluster.registry.Promotion;
import io.tierwise.cluster.registry.VersionName;
import io.tierwise.edge.daemon.FollowSettings;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.task.TaskFlag;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.stored.PolicyDocument;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.device.NamedHss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.trace.PackedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code tierwise policy promote}. */
@Command(
    name = "promote",
    description =
        "Make a policy the current version of a name, unless in simulation it is slower than the"
            + " current version, auto or the best heuristic. Ctrl-C leaves the promotion running.")
final class PolicyPromoteCommand implements Callable<Integer> {
  private static final long POLL_MILLIS = 200;
  private static final int LIMIT_ATTEMPTS = 3;

  @Parameters(
      paramLabel = "POLICY",
      description =
          "A job's id or name, a policy file, pretrained, auto, or a version of another name:"
              + " NAME@N or NAME@current.")
  private String candidate = "";

  @Option(
      names = "--name",
      required = true,
      paramLabel = "NAME",
      description = "The name that daemons follow.")
  private String name = "";

  @Option(
      names = "--trace",
      arity = "1..*",
      paramLabel = "FILE",
      description = "Traces to judge it on (default: the held-out part of the job's).")
  private List<String> traces = new ArrayList<>();

  @Option(
      names = "--hss",
      paramLabel = "NAME_OR_FILE",
      description = "The system to judge it on (default: the one it was trained on).")
  private @Nullable String hss;

  @Option(
      names = "--fast",
      paramLabel = "SIZE",
      description = "The size of that system's fast tier, such as 10%%.")
  private @Nullable String fast;

  @Option(
      names = "--page-size",
      paramLabel = "SIZE",
      description =
          "That system's page size (default: what 'volume create' chooses for its tiers).")
  private @Nullable String pageSize;

  @Option(
      names = "--force",
      description = "Promote it even if it is slower. The registry records that.")
  private boolean force;

  @Mixin private CanaryFlags canary = new CanaryFlags();
  @Mixin private TraceFlags traceFlags = new TraceFlags();
  @Mixin private UrlFlag url;

  @Mixin private JsonFlag json;

  private final TaskFlags taskFlags = new TaskFlags();

  @Spec
  void declare(CommandSpec command) {
    taskFlags.declare(command, TaskFlag.Use.PROMOTE);
  }

  @Override
  public Integer call() throws InterruptedException {
    Flag.of("--name", name).as(FollowSettings::checkName);
    Map<String, Object> request = new LinkedHashMap<>(Map.of("force", force));
    system().ifPresent(system -> request.put("hss", HssYaml.tree(system)));
    request.putAll(canary.keys());
    ApiClient api = url.client();
    String task = addCandidate(api, request);
    BiFunction<String, TraceFile, Trace> opener = opener(task);
    if (!traces.isEmpty()) {
      request.put("traces", traces.stream().map(trace -> api.upload(pack(trace, opener))).toList());
    }
    Promotion promotion = follow(api, api.startPromotion(name, request));
    // Such a promotion has changed nothing, so another learner can safely start it anew.
    for (int attempts = 1; promotion.lostItsLearner() && attempts < LIMIT_ATTEMPTS; attempts++) {
      System.err.println("Starting again, since " + promotion.error());
      promotion = follow(api, api.startPromotion(name, request));
    }
    return conclude(api, promotion);
  }

  /** Names the candidate in the request, and returns its task. */
  private String addCandidate(ApiClient api, Map<String, Object> request) {
    if (candidate.strip().equalsIgnoreCase(Auto.NAME)) {
      request.put("auto", true);
      return PolicyDocument.DEFAULT_TASK;
    }
    Optional<String> file = PolicyArgument.local(candidate);
    if (file.isPresent()) {
      StoredPolicy stored = PolicyFile.parseAny(candidate, file.get());
      if (stored.whyPlacesNothing().isPresent()) {
        throw new BadInputException(candidate + ": " + stored.whyPlacesNothing().get());
      } else if (traces.isEmpty()) {
        throw new BadInputException(candidate + " has no held-out requests here; give --trace");
      }
      // An upload has a long timeout, so first see that a learner answers.
      api.cluster();
      request.put("file", api.uploadPolicy(file.get()));
      return stored.task();
    } else if (candidate.contains("@")) {
      request.put("from", candidate);
      return find(api, VersionName.parse(candidate)).task();
    }
    JobStatus job = api.find(candidate);
    request.put("job", job.id());
    return job.task();
  }

  private PolicyVersion find(ApiClient api, VersionName source) {
    return api.policies().stream()
        .filter(policy -> policy.name().equals(source.name()))
        .flatMap(
            policy ->
                policy.versions().stream()
                    .filter(each -> each.version() == source.numberOr(policy.current())))
        .findFirst()
        .orElseThrow(() -> new BadInputException("the registry has no " + candidate));
  }

  /** Shows progress until the promotion has ended. */
  private static Promotion follow(ApiClient api, Promotion started) throws InterruptedException {
    ApiClient cluster = api.waitingOutOutages();
    Promotion promotion = started;
    try (Progress progress = new Progress()) {
      while (promotion.state().equals(Promotion.EVALUATING)) {
        progress.show(promotion.progress(), () -> "evaluating");
        Thread.sleep(POLL_MILLIS);
        promotion = cluster.promotion(promotion.id());
      }
    } catch (UncheckedIOException | IllegalStateException e) {
      throw new IllegalStateException(
          "lost sight of the promotion, which 'tierwise policy versions' shows if it was made: "
              + e.getMessage(),
          e);
    }
    return promotion;
  }

  private Optional<Hss> system() {
    if (hss == null) {
      if (fast != null || pageSize != null) {
        throw new BadInputException((fast != null ? "--fast" : "--page-size") + " needs --hss");
      }
      return Optional.empty();
    }
    NamedHss system = Flag.of("--hss", hss).as(text -> NamedHss.find(text, Path.of("")));
    if (pageSize != null) {
      system = Flag.of("--page-size", pageSize).as(system::withPageSize);
    }
    if (fast != null) {
      system = Flag.of("--fast", fast).as(system::withFast);
    }
    return Optional.of(system.hss());
  }

  /** How the task opens a trace. If its policies place no data, the learner reports that. */
  private BiFunction<String, TraceFile, Trace> opener(String task) {
    taskFlags
        .firstGiven(owner -> traces.isEmpty() || !owner.name().equals(task))
        .ifPresent(
            flag -> {
              throw new BadInputException(
                  flag.getKey() + " needs " + flag.getValue() + " and --trace");
            });
    Fields fields = new Fields("promote");
    taskFlags.override(fields);
    return Tasks.placement(task)
        .map(placement -> placement.opener(fields))
        .orElse((written, trace) -> trace);
  }

  /** Packs a trace as a job does, so that the learner recognises a training trace by its digest. */
  private PackedTrace pack(String path, BiFunction<String, TraceFile, Trace> opener) {
    Trace trace = opener.apply(path, new TraceFile(Path.of(path), traceFlags.options()));
    PackedTrace.Spooled spooled = PackedTrace.spool(trace, path);
    spooled
        .reading()
        .notes()
        .forEach(note -> System.err.println(spooled.trace().name() + ": " + note));
    return spooled.trace();
  }

  private int conclude(ApiClient api, Promotion promotion) throws InterruptedException {
    GateResult comparison = promotion.comparison();
    if (promotion.state().equals(Promotion.INVALID)) {
      throw new BadInputException(String.valueOf(promotion.error()));
    } else if (json.isGiven()) {
      Console.json(promotion);
    } else if (comparison != null) {
      Console.out().println(RegistryView.comparison(comparison) + "\n");
    }
    Integer version = promotion.version();
    if (version == null) {
      throw new IllegalStateException(
          promotion.state().equals(Promotion.REFUSED)
              ? "not promoted: " + promotion.error() + "; --force promotes it all the same"
              : "the promotion failed: " + promotion.error());
    }
    String label = name + " version " + version;
    String outcome =
        switch (promotion.state()) {
          case Promotion.CANARY -> canaryOutcome(api, version);
          case Promotion.UNCHANGED -> "It is " + label + " already";
          default ->
              "Promoted as "
                  + label
                  + Optional.ofNullable(comparison)
                      .flatMap(GateResult::objection)
                      .map(why -> ", by force: " + why)
                      .orElse("");
        };
    if (!json.isGiven()) {
      Console.out().println(outcome);
    }
    return 0;
  }

  private String canaryOutcome(ApiClient api, int version) throws InterruptedException {
    Canary outcome = canary.outcome(api, name, version);
    String line = RegistryView.canary(name, version, outcome);
    if (outcome.state().equals(Canary.ROLLED_BACK)) {
      throw new IllegalStateException(line);
    }
    return line;
  }
}
