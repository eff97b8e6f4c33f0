package io.tierwise.cluster.registry;

import static java.util.Objects.requireNonNull;

import io.tierwise.cluster.canary.Canary;
import io.tierwise.cluster.model.ApiException;
import io.tierwise.cluster.store.Database;
import io.tierwise.cluster.store.Sql;
import io.tierwise.cluster.store.StoreUnavailableException;
import io.tierwise.edge.device.PeriodicTask;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.apache.commons.lang3.concurrent.BasicThreadFactory;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Evaluates promotions in the background and keeps their state in the store, where any learner can
 * read it. Safe from any thread.
 */
public final class Promotions implements AutoCloseable {
  static final int LIMIT_RUNNING = 2;
  private static final int LIMIT_ATTEMPTS = 5;
  private static final long ABANDONED_MILLIS = Duration.ofSeconds(20).toMillis();
  private static final long FORGOTTEN_MILLIS = Duration.ofDays(1).toMillis();

  private static final String LEARNER_STOPPED =
      Promotion.LEARNER_LOST + "was stopped; nothing was promoted";

  /** A name's current version, and the one on trial. */
  private record Standing(@Nullable PolicyVersion current, @Nullable PolicyVersion canary) {
    boolean has(Candidate candidate) {
      return versions().anyMatch(each -> each.sha256().equals(candidate.sha256()));
    }

    List<Integer> numbers() {
      return versions().map(PolicyVersion::version).toList();
    }

    private Stream<PolicyVersion> versions() {
      return Stream.concat(Stream.ofNullable(current), Stream.ofNullable(canary));
    }
  }

  private final Database database;
  private final CandidateSources sources;
  private final TraceStore traces;
  private final Semaphore slots = new Semaphore(LIMIT_RUNNING);
  private final Map<String, Promotion> running = new ConcurrentHashMap<>();

  /** One thread more than evaluations, which is for the heartbeat. */
  private final ScheduledExecutorService threads =
      Executors.newScheduledThreadPool(
          LIMIT_RUNNING + 1,
          BasicThreadFactory.builder().namingPattern("promotion").daemon(true).build());

  public Promotions(Database database, CandidateSources sources, TraceStore traces) {
    this.database = database;
    this.sources = sources;
    this.traces = traces;
    var unused =
        threads.scheduleWithFixedDelay(
            new PeriodicTask("Saving promotions", this::saveProgress), 1, 1, TimeUnit.SECONDS);
  }

  /** Starts the evaluation. A request that is invalid in itself is refused at once. */
  public Promotion start(String name, Fields body) {
    if (!slots.tryAcquire()) {
      throw new ApiException(
          429, "this learner already evaluates " + LIMIT_RUNNING + " promotions; wait for one");
    }
    try {
      PromotionRequest request = PromotionRequest.read(body, database, sources, traces);
      var unused = database.read(handle -> check(handle, name, request));
      Promotion promotion =
          new Promotion(
              UUID.randomUUID().toString(), name, Promotion.EVALUATING, 0, null, null, null);
      database.write(
          handle -> {
            handle.execute("DELETE FROM promotions WHERE <now> - seen > ?", FORGOTTEN_MILLIS);
            return handle.execute(
                "INSERT INTO promotions (id, state, status, seen) VALUES (?, ?, ?, <now>)",
                promotion.id(),
                promotion.state(),
                Json.text(promotion));
          });
      running.put(promotion.id(), promotion);
      threads.execute(() -> run(promotion, request));
      return promotion;
    } catch (RuntimeException e) {
      slots.release();
      throw e;
    }
  }

  public Promotion find(String id) {
    Promotion promotion = database.read(handle -> read(handle, id));
    if (promotion.state().equals(Promotion.EVALUATING)
        && database.read(handle -> isAbandoned(handle, id))) {
      // The failure is stored, so that a learner that was only cut off cannot still promote it.
      save(
          promotion.stopped(
              Promotion.FAILED, Promotion.LEARNER_LOST + "is gone; nothing was promoted", null));
      return database.read(handle -> read(handle, id));
    }
    return promotion;
  }

  /** Fails the promotions that this node is evaluating. */
  @Override
  public void close() {
    threads.shutdown();
    for (Promotion promotion : running.values()) {
      save(promotion.stopped(Promotion.FAILED, LEARNER_STOPPED, null));
    }
  }

  private void run(Promotion promotion, PromotionRequest request) {
    Candidate candidate = request.candidate();
    traces.hold(candidate.traces());
    try {
      sources.fetch(candidate.traces());
      for (int attempt = 1; !attempt(promotion, request); attempt++) {
        if (attempt == LIMIT_ATTEMPTS) {
          throw new IllegalStateException(
              "the current version keeps changing; nothing was promoted");
        }
      }
    } catch (BadInputException e) {
      save(promotion.stopped(Promotion.INVALID, String.valueOf(e.getMessage()), null));
    } catch (IOException | RuntimeException | OutOfMemoryError e) {
      save(
          promotion.stopped(
              Promotion.FAILED, Objects.requireNonNullElse(e.getMessage(), e.toString()), null));
    } finally {
      traces.release(candidate.traces());
      running.remove(promotion.id());
      slots.release();
    }
  }

  /** Returns false if the current version changed meanwhile, which makes the comparison void. */
  private boolean attempt(Promotion promotion, PromotionRequest request) throws IOException {
    String name = promotion.name();
    Standing before = database.read(handle -> check(handle, name, request));
    Candidate.Simulation simulation = request.candidate().simulation();
    GateResult comparison =
        simulation == null || before.has(request.candidate())
            ? null
            : new Gate(
                    simulation, incumbent(name, before.current()), done -> advance(promotion, done))
                .compare(sources, traces);
    return database.exclusively(
        handle -> {
          Standing now = check(handle, name, request);
          if (!now.numbers().equals(before.numbers())) {
            return false;
          }
          // The first write locks the row, and finds out whether the promotion was given up.
          if (update(handle, promotion)) {
            update(handle, conclude(handle, promotion, request, now, comparison));
          }
          return true;
        });
  }

  private static Promotion conclude(
      Handle handle,
      Promotion promotion,
      PromotionRequest request,
      Standing standing,
      @Nullable GateResult comparison) {
    String name = promotion.name();
    Optional<String> objection = Optional.ofNullable(comparison).flatMap(GateResult::objection);
    if (standing.canary() != null) {
      new Canaries(handle).overrule(name, standing.canary(), Canary.PROMOTED);
      return promotion.current(
          Promotion.PROMOTED, standing.canary().version(), standing.canary().comparison());
    } else if (standing.has(request.candidate()) && request.canary() == null) {
      return promotion.current(
          Promotion.UNCHANGED, requireNonNull(standing.current()).version(), null);
    } else if (objection.isPresent() && !request.force()) {
      return promotion.stopped(Promotion.REFUSED, objection.get(), comparison);
    }
    Versions versions = new Versions(handle);
    PolicyVersion added = versions.add(name, request.candidate(), comparison);
    if (request.canary() != null) {
      new Canaries(handle).start(name, added, request.canary());
      return promotion.current(Promotion.CANARY, added.version(), comparison);
    }
    versions.makeCurrent(name, added.version());
    return promotion.current(Promotion.PROMOTED, added.version(), comparison);
  }

  /** Refuses what no comparison could allow. Promoting a canary's own policy ends its trial. */
  private static Standing check(Handle handle, String name, PromotionRequest request) {
    Versions versions = new Versions(handle);
    Canaries canaries = new Canaries(handle);
    versions.checkRoom(name);
    PolicyVersion current =
        versions.current(name).map(each -> versions.summary(name, each.version())).orElse(null);
    PolicyVersion canary = canaries.running(name).orElse(null);
    if (current != null) {
      request.candidate().checkReplaces(name, current);
    }
    if (canary != null
        && (request.canary() != null || !canary.sha256().equals(request.candidate().sha256()))) {
      throw new BadInputException(
          "%s version %d is on trial; wait for its verdict, or end it with 'tierwise policy rollback %s'"
              .formatted(name, canary.version(), name));
    } else if (request.canary() != null) {
      canaries.checkPossible(name);
    }
    return new Standing(current, canary);
  }

  /** Null for {@code auto} too, which the gate runs in any case. */
  private Gate.@Nullable Incumbent incumbent(String name, @Nullable PolicyVersion current) {
    if (current == null || current.policy().equals(Auto.NAME)) {
      return null;
    }
    int version = current.version();
    String text = database.read(handle -> new Versions(handle).content(name, version));
    return new Gate.Incumbent(version, PolicyFile.parseAny(name + " version " + version, text));
  }

  private void advance(Promotion promotion, double done) {
    if (threads.isShutdown()) {
      throw new IllegalStateException(LEARNER_STOPPED);
    }
    running.put(promotion.id(), promotion.at(done));
  }

  private void saveProgress() {
    running.values().forEach(this::save);
  }

  /** If the store is down, the promotion is later found abandoned and marked as failed. */
  private void save(Promotion promotion) {
    try {
      database.write(handle -> update(handle, promotion));
    } catch (StoreUnavailableException e) {
      LoggerFactory.getLogger(Promotions.class).debug("Promotion not saved", e);
    }
  }

  /** Returns false, and writes nothing, if the promotion has already ended. */
  private static boolean update(Handle handle, Promotion promotion) {
    return handle.execute(
            "UPDATE promotions SET state = ?, status = ?, seen = <now> WHERE id = ? AND state = ?",
            promotion.state(),
            Json.text(promotion),
            promotion.id(),
            Promotion.EVALUATING)
        > 0;
  }

  private static boolean isAbandoned(Handle handle, String id) {
    return Sql.number(handle, "SELECT <now> - seen FROM promotions WHERE id = ?", id)
        > ABANDONED_MILLIS;
  }

  private static Promotion read(Handle handle, String id) {
    return Sql.text(handle, "SELECT status FROM promotions WHERE id = ?", id)
        .map(status -> Sql.parse(status, Promotion.class))
        .orElseThrow(() -> new ApiException(404, "no promotion " + BadInputException.quote(id)));
  }
}
