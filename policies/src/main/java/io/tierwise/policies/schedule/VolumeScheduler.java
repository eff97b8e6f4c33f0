package io.tierwise.policies.schedule;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.core.AttachedPolicy;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.replay.Rollout;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A learned scheduler as a volume's migration policy. Objects are aligned runs of 1 MiB. A request
 * weighs the share of a whole object's read that it takes on the slowest tier, and a period ends
 * once the requests weigh what an hour's did in training, for each object that the faster tiers
 * hold, or after {@link SchedulerSpec#volumePeriodSeconds}. Decisions are spread over the calls to
 * {@link #migrate}. Only {@link #load} and {@link #reportTo} may be called outside the policy's
 * calls.
 *
 * <p>Ending a period walks the whole table, so it is done {@link Tiers#aside aside}. Meanwhile
 * pages stay where they are, and requests are noted for later.
 */
public final class VolumeScheduler extends AttachedPolicy {
  private static final int LEAST_OBJECTS_A_TIER = 8;
  private static final double PERIOD_READS_AN_OBJECT = 2;
  private static final int HISTORY_FACTOR = 4;
  private static final int LEAST_HISTORY = 4096;
  private static final int DECISIONS_A_CALL = 64;
  private static final int LIMIT_NOTED = 1 << 16;
  private static final int NOTED_A_CALL = 64;

  /** A request that is yet to be counted. */
  private record Served(long firstPage, int pages, long latencyNanos, long tag) {}

  private final SchedulerSpec spec;
  private final LiveDecisions decisions;
  private @Nullable Running running;

  public VolumeScheduler(SchedulerSpec spec, DenseWeights actor, long seed) {
    this.spec = spec;
    decisions = LiveDecisions.of(spec, actor, seed);
  }

  /** Takes new weights from any thread. They decide from the next decision on. */
  public void load(DenseWeights actor, long version) {
    decisions.load(actor, version);
  }

  /** Starts handing over rollouts, or with null stops. The sink runs inside a policy's call. */
  public void reportTo(@Nullable Consumer<Rollout> rollouts) {
    decisions.reportTo(rollouts);
  }

  @Override
  public void attach(Tiers view) {
    super.attach(view);
    running = new Running(view);
  }

  /** Pages that were in use when their object went up follow it now. */
  @Override
  public void place(Request request, Placement placement) {
    if (requireNonNull(running).isEndingPeriod()) {
      return;
    }
    ObjectMover mover = running.mover;
    int slowest = 0;
    int fastest = tiers().home();
    for (int index = 0; index < request.pages(); index++) {
      int tier = request.page(index).tier();
      int wanted = mover.tierOf(request.firstPage() + index);
      if (wanted < tier) {
        placement.page(index, wanted);
        tier = request.isWrite() ? tiers().count() : tier;
      }
      slowest = Math.max(slowest, tier);
      fastest = Math.min(fastest, tier);
    }
    // Only a request that one known tier served says how fast that tier is.
    placement.tag(slowest == fastest ? slowest + 1 : 0);
  }

  @Override
  public void served(Request request, Outcome outcome) {
    requireNonNull(running).served(request, outcome);
  }

  @Override
  public void migrate(Moves moves) {
    Running now = requireNonNull(running);
    if (now.isEndingPeriod()) {
      return;
    }
    for (int i = 0;
        i < DECISIONS_A_CALL && now.mover.isDone() && now.scheduler.hasDecision();
        i++) {
      decisions.decide(now.scheduler);
    }
    now.mover.propose(moves);
  }

  int trackedObjects() {
    return requireNonNull(running).scheduler.table.objects.size();
  }

  private final class Running {
    final Scheduler scheduler;
    final ObjectMover mover;
    private final int objectPages;
    private final int mostObjects;
    private final double periodWeight;
    private final double[] measuredSeconds;
    private final double[] measuredWeight;
    private double weightSoFar;
    private long startNanos;
    private final ArrayDeque<Served> noted = new ArrayDeque<>();
    private @Nullable CompletableFuture<Boolean> ending;

    Running(Tiers tiers) {
      int smallest = IntStream.range(0, tiers.home()).map(tiers::capacity).min().orElseThrow();
      objectPages =
          Math.max(
              1,
              Math.min(
                  Pools.BLOCK_BYTES / tiers.pageBytes(),
                  Integer.highestOneBit(smallest / LEAST_OBJECTS_A_TIER)));
      long held =
          IntStream.range(0, tiers.home())
              .mapToLong(tier -> tiers.capacity(tier) / objectPages)
              .sum();
      mostObjects = (int) Math.min(1 << 30, HISTORY_FACTOR * held + LEAST_HISTORY);
      periodWeight = PERIOD_READS_AN_OBJECT * (double) held;
      Pools pools =
          new Pools(IntStream.range(0, tiers.count()).mapToObj(tier -> pool(tiers, tier)).toList());
      // The mover keeps to the bandwidth here, since a period has no fixed length.
      scheduler = new Scheduler(spec, pools, Double.POSITIVE_INFINITY, this::send);
      decisions.attach(scheduler);
      mover = new ObjectMover(tiers, scheduler.table, objectPages);
      measuredSeconds = scheduler.accessSeconds.clone();
      measuredWeight = new double[tiers.count()];
      Arrays.fill(measuredWeight, 1);
    }

    private void send(Migration migration) {
      mover.take(migration);
    }

    private Pools.Pool pool(Tiers tiers, int tier) {
      double readSeconds = tiers.readNanos(tier, objectPages) / 1e9;
      double writeSeconds = tiers.writeNanos(tier, objectPages) / 1e9;
      if (tier == tiers.home()) {
        return new Pools.Pool(readSeconds, readSeconds, writeSeconds, mostObjects);
      }
      // Tiers are declared fastest first, which a noisy calibration must not overturn.
      double ratio = Math.min(0.5, tiers.readNanos(tier, 1) / tiers.readNanos(tiers.home(), 1));
      // One object's room is kept free, so that a swap can start.
      return new Pools.Pool(
          ratio * tiers.readNanos(tiers.home(), objectPages) / 1e9,
          readSeconds,
          writeSeconds,
          Math.max(0, tiers.capacity(tier) / objectPages - 1));
    }

    /** Once the period has ended, it takes up the result, or throws what went wrong. */
    boolean isEndingPeriod() {
      if (ending != null && ending.isDone()) {
        ending.join();
        ending = null;
        decisions.periodEnded(scheduler);
      }
      return ending != null;
    }

    void served(Request request, Outcome outcome) {
      if (noted.size() < LIMIT_NOTED) {
        noted.add(
            new Served(
                request.firstPage(), request.pages(), outcome.latencyNanos(), outcome.tag()));
      }
      for (int i = 0; i < NOTED_A_CALL && !isEndingPeriod() && !noted.isEmpty(); i++) {
        count(noted.remove());
      }
    }

    private void count(Served request) {
      Tiers tiers = tiers();
      startNanos = weightSoFar == 0 ? tiers.nowNanos() : startNanos;
      double phase =
          Math.max(
              weightSoFar / periodWeight,
              (double) (tiers.nowNanos() - startNanos) / 1e9 / spec.volumePeriodSeconds());
      double wholeNanos = tiers.readNanos(tiers.home(), objectPages);
      double weight = 0;
      long end = request.firstPage() + request.pages();
      for (long page = request.firstPage(); page < end; ) {
        long next = Math.min(end, (page / objectPages + 1) * objectPages);
        double part = tiers.readNanos(tiers.home(), (int) (next - page)) / wholeNanos;
        if (scheduler.table.objects.size() < 2L * mostObjects
            || scheduler.table.find(page / objectPages) != null) {
          scheduler.table.record(page / objectPages, 1, part, Math.min(1, phase));
        }
        weight += part;
        page = next;
      }
      weightSoFar += weight;
      mover.earn(request.latencyNanos());
      if (request.tag() > 0 && request.tag() <= tiers.count()) {
        measuredSeconds[(int) request.tag() - 1] += (double) request.latencyNanos() / 1e9;
        measuredWeight[(int) request.tag() - 1] += weight;
      }
      if (phase >= 1) {
        endPeriod();
      }
    }

    private void endPeriod() {
      for (int tier = 0; tier < measuredSeconds.length; tier++) {
        scheduler.accessSeconds[tier] = measuredSeconds[tier] / measuredWeight[tier];
        // The mean so far becomes a prior for the next period's measurements.
        measuredWeight[tier] = Math.max(1, measuredWeight[tier] / 2);
        measuredSeconds[tier] = scheduler.accessSeconds[tier] * measuredWeight[tier];
      }
      weightSoFar = 0;
      ending =
          CompletableFuture.supplyAsync(
              () -> {
                scheduler.table.shrinkTo(mostObjects);
                scheduler.endPeriod();
                return true;
              },
              tiers()::aside);
    }
  }
}
