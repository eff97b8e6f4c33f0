package io.tierwise.edge.volume;

import io.tierwise.policies.Agents;
import io.tierwise.policies.Policies;
import io.tierwise.policies.Recipe;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Layout;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The engine behind one lock, for many threads. The lock is held to plan and to commit, never
 * during I/O. It also keeps the map's changes until they are made durable.
 */
final class SharedEngine {
  /** How a range is to be planned. */
  enum Access {
    ADVISED,
    IN_PLACE,
    DISCARD
  }

  private static final Logger LOG = LoggerFactory.getLogger(SharedEngine.class);
  private static final String FALLBACK = "idle-lru";

  private final ReentrantLock lock = new ReentrantLock();
  private final Condition planEnded = lock.newCondition();
  private final Engine engine;
  private final LongSupplier clock;
  private final int home;

  /** Each change takes or frees a slot, so there are never more than twice as many as slots. */
  private final LongArrayList changes = new LongArrayList();

  private final int[] slotsWaiting;
  private final int[] spareSlots;
  private volatile boolean shortOfSlots;
  private GuardedPolicy policy = new GuardedPolicy(new Policy() {});
  private volatile String policyName = "";
  private volatile long policyFailures;

  SharedEngine(Layout layout, Placements stored, LongSupplier clock) {
    this.clock = clock;
    home = layout.home();
    slotsWaiting = new int[home];
    spareSlots =
        IntStream.range(0, home)
            .map(tier -> layout.slots().get(tier) - layout.capacities().get(tier))
            .toArray();
    engine = new Engine(layout, this::relocated);
    stored.forEach(engine::restore);
    fallBack();
  }

  long nowNanos() {
    return clock.getAsLong();
  }

  /** Plans a range, waiting for as long as another plan holds part of it. */
  void plan(Plan plan, Access access, long arrivalNanos, boolean write, long firstPage, int pages) {
    lock.lock();
    try {
      while (!switch (access) {
        case ADVISED -> engine.planRequest(plan, arrivalNanos, write, firstPage, pages);
        case IN_PLACE -> engine.planInPlace(plan, arrivalNanos, write, firstPage, pages);
        case DISCARD -> engine.planDiscard(plan, arrivalNanos, firstPage, pages);
      }) {
        planEnded.awaitUninterruptibly();
      }
    } finally {
      lock.unlock();
    }
  }

  /** Plans a batch from {@code adviser}, or from the policy if that is null. */
  boolean planMoves(Plan plan, int mostPages, @Nullable Policy adviser) {
    lock.lock();
    try {
      boolean planned =
          engine.planMoves(plan, nowNanos(), mostPages, adviser == null ? policy : adviser);
      replaceFailedPolicy();
      return planned;
    } finally {
      lock.unlock();
    }
  }

  void commit(Plan plan, long evictedNanos) {
    long nowNanos = nowNanos();
    lock.lock();
    try {
      engine.commit(plan, evictedNanos, nowNanos, nowNanos);
      replaceFailedPolicy();
    } finally {
      planEnded.signalAll();
      lock.unlock();
    }
  }

  void abort(Plan plan) {
    lock.lock();
    try {
      engine.abort(plan, nowNanos());
    } finally {
      planEnded.signalAll();
      lock.unlock();
    }
  }

  /** Runs something rare under the lock. */
  <T> T with(Function<Engine, T> action) {
    lock.lock();
    try {
      return action.apply(engine);
    } finally {
      lock.unlock();
    }
  }

  void run(Consumer<Engine> action) {
    lock.lock();
    try {
      action.accept(engine);
    } finally {
      lock.unlock();
    }
  }

  void use(String name, Policy next) {
    run(
        locked -> {
          policy = new GuardedPolicy(next);
          policyName = name;
          locked.use(policy);
          replaceFailedPolicy();
        });
  }

  String policyName() {
    return policyName;
  }

  long policyFailures() {
    return policyFailures;
  }

  /** Moves the changes so far to the end of {@code into}. Their data has been written. */
  void takeChanges(LongArrayList into) {
    run(
        locked -> {
          into.addAll(changes);
          changes.clear();
          Arrays.fill(slotsWaiting, 0);
          shortOfSlots = false;
        });
  }

  /** Frees the slots that these changes left, now that the changes are durable. */
  void recycle(LongArrayList durable) {
    run(
        locked -> {
          for (int i = 1; i < durable.size(); i += 2) {
            long places = durable.getLong(i);
            if (Placements.tierBefore(places) != home) {
              locked.recycle(Placements.tierBefore(places), Placements.slotBefore(places));
            }
          }
        });
  }

  /** Whether half of some tier's spare slots are waiting for a commit. */
  boolean isShortOfSlots() {
    return shortOfSlots;
  }

  boolean hasChanges() {
    return with(locked -> !changes.isEmpty());
  }

  private void relocated(Plan plan, int step) {
    Placements.describe(plan, step, home, changes);
    int from = plan.tier(step, false);
    if (from != home && 2 * ++slotsWaiting[from] >= spareSlots[from]) {
      shortOfSlots = true;
    }
  }

  private void replaceFailedPolicy() {
    Throwable failure = policy.failure();
    if (failure != null) {
      LOG.error("Policy {} failed, so {} takes over: {}", policyName, FALLBACK, failure.toString());
      policyFailures = policyFailures() + 1;
      fallBack();
    }
  }

  private void fallBack() {
    Recipe recipe = Policies.configure(FALLBACK, new Fields(FALLBACK), home + 1);
    policy = new GuardedPolicy(recipe.create(new Agents(recipe, List.of(), 0)));
    policyName = FALLBACK;
    engine.use(policy);
  }
}
