package io.tierwise.edge.daemon;

import io.tierwise.edge.device.PeriodicTask;
import io.tierwise.edge.volume.HeapEstimate;
import io.tierwise.edge.volume.Volume;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.catalogue.Policies;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyLookup;
import io.tierwise.policies.guard.Guard;
import io.tierwise.policies.guard.SizeCurve;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Gives a volume its policy by name or file, and follows that file as it is replaced. Every trained
 * policy runs under a guard, unless its settings turn that off.
 */
final class PolicySource implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PolicySource.class);
  private static final String FALLBACK = "idle-lru";

  /** The strongest rule that needs no memory for each page. */
  private static final String INSTEAD_OF_AUTO = "readahead-lru";

  private static final Set<String> WITH_QUEUES =
      Set.of("fifo", "arc", "s3fifo", "idle-s3fifo", "readahead-s3fifo");

  private static final int SAVE_SECONDS = 300;

  private final Volume volume;
  private final AdaptedPolicyFile adapted;
  private final boolean follows;
  private final Runnable onReplaced;

  /** Saves what the running policy has learned, if it adapts. */
  private volatile Runnable saveAdapted = () -> {};

  private final ScheduledExecutorService watcher = Executors.newSingleThreadScheduledExecutor();
  private @Nullable Path file;
  private Map<String, String> fileSettings = Map.of();
  private String seen = "";
  private @Nullable PolicyChoice active;

  /** While the policy is leased, what a command to change it is told; otherwise null. */
  private @Nullable String refusal;

  /** Gives the policy that was asked for, for a number of tiers, or throws. */
  private IntFunction<PolicyChoice> wanted = tiers -> resolve(FALLBACK, Map.of(), tiers);

  /**
   * {@code onReplaced} runs when a followed version or a job's policy is put in charge for good. A
   * volume that {@code follows} a name keeps no job's policy, since that would go around the
   * rollout.
   */
  PolicySource(Volume volume, Path folder, boolean follows, Runnable onReplaced) {
    this.follows = follows;
    this.onReplaced = onReplaced;
    this.volume = volume;
    adapted = new AdaptedPolicyFile(folder);
    Future<?> unused =
        watcher.scheduleWithFixedDelay(
            new PeriodicTask("Reloading the policy", this::reloadIfChanged),
            1,
            1,
            TimeUnit.SECONDS);
    unused =
        watcher.scheduleWithFixedDelay(
            new PeriodicTask("Saving what the policy has learned", () -> saveAdapted.run()),
            SAVE_SECONDS,
            SAVE_SECONDS,
            TimeUnit.SECONDS);
  }

  /** Refuses what cannot run on a real volume without a learner. */
  static PolicyChoice resolve(String nameOrFile, Map<String, String> settings, int tiers) {
    if (Policies.CATALOGUE.find(nameOrFile).isEmpty()
        && Files.exists(Path.of(nameOrFile))
        && !Files.isRegularFile(Path.of(nameOrFile))) {
      // Reading a pipe could wait for ever.
      throw new BadInputException(nameOrFile + ": is not an ordinary file");
    }
    Fields overrides = Fields.of("--set", settings);
    PolicyChoice choice = PolicyLookup.resolve(nameOrFile, overrides, Math.max(2, tiers));
    overrides.rejectUnknown();
    if (choice.recipe().isIdeal()) {
      throw new BadInputException(choice.label() + " is an ideal that only the simulator can run");
    } else if (choice.recipe().fits()) {
      throw new BadInputException(
          choice.label() + " fits a model as it runs, which only 'tierwise evaluate' does");
    } else if (choice.learnsOnline()) {
      throw new BadInputException(
          choice.label()
              + " has to be trained: use auto, give the file that 'tierwise train' writes, or"
              + " let it learn here with 'tierwise node --volume'");
    }
    // Only a trained policy reads this setting.
    return overrides.wasAsked(Auto.GUARD) && overrides.flag(Auto.GUARD, true)
        ? Auto.guarded(choice)
        : choice;
  }

  /** A bad name or file throws, and leaves the policy in use. */
  synchronized void use(String nameOrFile, Map<String, String> settings) {
    if (refusal != null) {
      throw new BadInputException(refusal);
    }
    Path path = Policies.CATALOGUE.find(nameOrFile).isPresent() ? null : Path.of(nameOrFile);
    String version = path == null ? "" : version(path);
    PolicyChoice choice = resolve(nameOrFile, settings, volume.config().tiers().size());
    activate(choice);
    wanted = tiers -> resolve(nameOrFile, settings, tiers);
    file = path;
    fileSettings = settings;
    seen = version;
  }

  /**
   * Puts a registry's version in charge, or while the policy is leased has it wait. One that fails
   * at once leaves the policy in use.
   */
  synchronized void follow(PolicyChoice trained) {
    PolicyChoice version = Auto.guarded(trained);
    if (isLeased()) {
      active = version;
    } else {
      PolicyChoice before = Objects.requireNonNull(active);
      long failures = volume.status().policyFailures();
      activate(version);
      if (volume.status().policyFailures() > failures) {
        activate(before);
        throw new BadInputException(version.label() + ": failed as it started on this volume");
      }
    }
    want(version);
  }

  synchronized boolean isLeased() {
    return refusal != null;
  }

  /** Empty if it is leased already. */
  synchronized Optional<PolicyLease> lease(String refusalMeanwhile) {
    if (refusal != null) {
      return Optional.empty();
    }
    refusal = refusalMeanwhile;
    return Optional.of(new PolicyLease(this));
  }

  synchronized void keep(PolicyChoice trained) {
    if (follows) {
      restore();
      return;
    }
    PolicyChoice guarded = Auto.guarded(trained);
    activate(guarded);
    want(guarded);
  }

  /** Follows a change of tiers. A policy that does not fit them comes back when they fit again. */
  synchronized void refit() {
    int tiers = volume.config().tiers().size();
    try {
      activate(wanted.apply(tiers));
    } catch (BadInputException e) {
      LOG.warn("{} takes over: {}", FALLBACK, e.getMessage());
      activate(resolve(FALLBACK, Map.of(), tiers));
    }
  }

  synchronized void restore() {
    activate(Objects.requireNonNull(active));
  }

  synchronized void endLease() {
    refusal = null;
    if (follows && !volume.status().policy().equals(Objects.requireNonNull(active).label())) {
      restore();
    }
  }

  private void want(PolicyChoice trained) {
    int fits = Math.max(2, volume.config().tiers().size());
    onReplaced.run();
    file = null;
    wanted =
        tiers -> {
          if (Math.max(2, tiers) != fits && !Auto.isAuto(trained)) {
            throw new BadInputException(trained.label() + " is for " + fits + " tiers");
          }
          return trained;
        };
  }

  private void activate(PolicyChoice choice) {
    if (WITH_QUEUES.contains(choice.label())) {
      HeapEstimate.checkQueues(choice.label(), volume.config());
    }
    PolicyChoice run = choice;
    if (Auto.isGuarded(run)) {
      try {
        HeapEstimate.checkGuard(run.label(), volume.config());
      } catch (BadInputException e) {
        if (!Auto.isAuto(run)) {
          throw e;
        }
        // The default must serve wherever the volume opens.
        LOG.warn("{} runs instead. {}", INSTEAD_OF_AUTO, e.getMessage());
        run = resolve(INSTEAD_OF_AUTO, Map.of(), volume.config().tiers().size());
      }
    }
    start(run);
    active = choice;
  }

  /** A policy that adapts goes on from what it has learned on this volume before. */
  private void start(PolicyChoice choice) {
    saveAdapted.run();
    Optional<TrainedPolicy> trained =
        Auto.adaptable(choice, Math.max(2, volume.config().tiers().size()));
    PolicyChoice run =
        trained.flatMap(adapted::read).map(weights -> Auto.resumed(choice, weights)).orElse(choice);
    Policy policy = create(run);
    volume.use(
        run.label(),
        HeapEstimate.fitsSizeCurve(volume.config())
            ? new SizeCurve(policy, () -> create(Auto.unguarded(run)))
            : policy);
    saveAdapted =
        () ->
            Guard.adaptedWeightsOf(policy)
                .ifPresent(weights -> adapted.write(run.label(), trained.orElseThrow(), weights));
  }

  private static Policy create(PolicyChoice choice) {
    return choice.recipe().create(new Agents(choice.recipe(), choice.trained(), 1));
  }

  private synchronized void reloadIfChanged() {
    Path path = file;
    if (path == null || refusal != null || version(path).equals(seen)) {
      return;
    }
    seen = version(path);
    try {
      use(path.toString(), fileSettings);
      LOG.info("Loaded the new {}", path);
    } catch (RuntimeException e) {
      LOG.warn("Keeping the policy in use: {}", e.getMessage());
    }
  }

  private static String version(Path path) {
    try {
      BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
      return attributes.fileKey() + " " + attributes.size() + " " + attributes.lastModifiedTime();
    } catch (IOException e) {
      return "missing";
    }
  }

  @Override
  public void close() {
    watcher.shutdown();
    saveAdapted.run();
  }
}
