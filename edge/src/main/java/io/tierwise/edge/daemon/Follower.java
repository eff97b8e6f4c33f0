package io.tierwise.edge.daemon;

import io.tierwise.edge.device.PeriodicTask;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.edge.volume.Volume;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps a volume under the current version of a registry's policy. Its own thread talks to the
 * cluster, and holds no lock while it does; the methods are safe from any thread.
 */
final class Follower implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Follower.class);

  private record Current(int version, String sha256) {}

  private final FollowSettings settings;
  private final ApiConnection api;
  private final Volume volume;
  private final PolicySource policies;
  private final PolicyCache cache;
  private final FollowReports reports;
  private final CountDownLatch closed = new CountDownLatch(1);

  // Guarded by this.
  private PolicyCache.@Nullable Entry installed;
  private boolean cached;
  private long failuresBeforeInstall;
  private @Nullable Current promoted;
  private @Nullable Current refused;
  private @Nullable String refusal;
  private long refusals;
  private boolean connected;
  private @Nullable String error;

  /** Installs the cached version, if there is a valid one, without waiting for the cluster. */
  Follower(
      FollowSettings settings,
      Path folder,
      Volume volume,
      PolicySource policies,
      RequestTimes times) {
    this.settings = settings;
    this.volume = volume;
    this.policies = policies;
    api = ApiConnection.among(settings.learners());
    reports = new FollowReports(api, volume, folder, times, settings.interval());
    cache = new PolicyCache(folder);
    try {
      cache.read(settings.name()).ifPresent(this::install);
      cached = true;
    } catch (BadInputException e) {
      LOG.warn("Starting without the cached policy: {}", e.getMessage());
    }
  }

  void start() {
    Thread thread = new Thread(this::run, "follower");
    thread.setDaemon(true);
    thread.start();
  }

  synchronized Following status() {
    String policy = volume.status().policy();
    boolean inCharge = installed != null && installed.label().equals(policy);
    return new Following(
        settings.name(),
        installed != null && inCharge ? installed.version() : null,
        promoted == null ? null : promoted.version(),
        connected,
        refusals,
        error == null && installed != null && !inCharge && !policies.isLeased()
            ? policy + " has taken over from " + installed.label()
            : error);
  }

  /** Installs the last good version again, after an operator has chosen another policy. */
  synchronized void resume() {
    if (installed == null) {
      throw new BadInputException("the daemon has no version of " + settings.name() + " yet");
    }
    install(installed);
  }

  /** Once this returns, neither the volume nor its folder is touched again. */
  @Override
  public synchronized void close() {
    closed.countDown();
  }

  private void run() {
    Runnable polling = new PeriodicTask("Following " + settings.name(), this::poll);
    try {
      do {
        polling.run();
      } while (!closed.await(settings.interval().toMillis(), TimeUnit.MILLISECONDS));
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private void poll() {
    String problem;
    try {
      problem = follow();
      recordPoll(true, problem);
      reports.send(status(), failedVersion());
    } catch (RuntimeException e) {
      // The advice after the semicolon is for someone at a command line.
      problem = String.valueOf(e.getMessage()).replaceFirst("; start one with.*", "");
      recordPoll(false, problem);
    }
    if (problem != null) {
      // Another learner may have what this one refused, lacks or sent damaged.
      api.preferNextLearner();
    }
  }

  /** The version that it was last told to run, if that was refused or has thrown. */
  private synchronized @Nullable Integer failedVersion() {
    if (refused != null && refused.equals(promoted)) {
      return refused.version();
    }
    return installed != null && volume.status().policyFailures() > failuresBeforeInstall
        ? installed.version()
        : null;
  }

  /**
   * Installs the current version and returns what is wrong with it, or null. Throws if the request
   * fails.
   */
  private @Nullable String follow() {
    String route = "policies/" + settings.name();
    Current current;
    try {
      current = api.get(route + "/current?daemon=" + reports.id()).as(Current.class);
    } catch (BadInputException e) {
      if (ApiConnection.statusOf(e) != 404) {
        throw e;
      }
      return e.getMessage();
    }
    synchronized (this) {
      promoted = current;
      if (current.equals(refused)) {
        return refusal;
      } else if (installed != null
          && current.equals(new Current(installed.version(), installed.sha256()))) {
        return save();
      }
    }
    String text = api.get(route + "/versions/" + current.version()).text();
    PolicyCache.Entry entry = new PolicyCache.Entry(settings.name(), current.version(), text);
    if (!entry.sha256().equals(current.sha256())) {
      return entry.label() + ": does not match its digest";
    }
    return adopt(current, entry);
  }

  private synchronized @Nullable String adopt(Current current, PolicyCache.Entry entry) {
    if (closed.getCount() == 0) {
      return null;
    }
    try {
      install(entry);
    } catch (RuntimeException e) {
      refused = current;
      refusal = e.getMessage();
      refusals++;
      return refusal;
    }
    LOG.info("Now under {}", entry.label());
    error = null;
    cached = false;
    return save();
  }

  private synchronized void install(PolicyCache.Entry entry) {
    int tiers = Math.max(2, volume.config().tiers().size());
    long failures = volume.status().policyFailures();
    policies.follow(
        entry.text().equals(FollowSettings.AUTO_VERSION)
            ? new PolicyChoice(entry.label(), Auto.recipe(new Fields(Auto.NAME), tiers), List.of())
            : PolicyChoice.of(
                entry.label(), PolicyFile.parseAny(entry.label(), entry.text()), tiers));
    installed = entry;
    failuresBeforeInstall = failures;
  }

  /**
   * A full disk must not hold up a rollback, so a version runs first and is saved when it can be.
   */
  private synchronized @Nullable String save() {
    try {
      if (!cached && installed != null && closed.getCount() > 0) {
        cache.write(installed);
        cached = true;
      }
      return null;
    } catch (IOException | BadInputException e) {
      return "cannot cache the policy: " + e.getMessage();
    }
  }

  private synchronized void recordPoll(boolean answered, @Nullable String problem) {
    if (problem != null && !problem.equals(error)) {
      LOG.warn("Following {}: {}", settings.name(), problem);
    }
    connected = answered;
    error = problem;
  }
}
