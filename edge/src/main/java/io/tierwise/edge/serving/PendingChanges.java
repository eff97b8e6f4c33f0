package io.tierwise.edge.serving;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.format.ChangeLog;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.WriteLog;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.engine.Plan;
import io.tierwise.storage.engine.TierLayout;
import java.util.Arrays;
import java.util.function.LongSupplier;
import java.util.stream.IntStream;

/**
 * The changes to the page map that no commit has made durable yet, and whether a commit is due. It
 * is changed only under the engine's lock. Any thread may ask the questions that do not say
 * otherwise.
 */
public final class PendingChanges {
  /** A commit starts when the log has half of this many events, and writes wait when it is full. */
  private static final int LIMIT_EVENTS = 1 << 17;

  /** The same limit for the blocks that were written and not yet flushed. */
  public static final int LIMIT_BLOCKS = 1 << 18;

  /** Each flush of a client looks through the moves that wait, so this many start a commit. */
  private static final int EVENTS_BESIDE_FLUSHES = 1 << 11;

  private final TierDevices devices;
  private final LongSupplier clock;
  private final int home;
  private final ChangeLog log;
  private final WriteLog writeLog;

  /** For each faster tier, the slots that pages have left and that the next commit will free. */
  private final int[] slotsWaiting;

  private final int[] spareSlots;
  private volatile boolean wantsCommit;
  private volatile int events;
  private volatile long changedNanos;

  /** The length of the log up to the last page that was cleaned. */
  private int cleanedEvents;

  /** Its length when the latest flush of home in the background began. */
  private int homeFlushEvents;

  PendingChanges(VolumeConfig config, TierDevices devices, WriteLog writeLog, LongSupplier clock) {
    this.writeLog = writeLog;
    devices.all().forEach(device -> device.unflushed().onDoubt(writeLog::doubt));
    this.devices = devices;
    this.clock = clock;
    TierLayout layout = devices.layout();
    home = layout.home();
    log = new ChangeLog(layout.parts());
    slotsWaiting = new int[home];
    spareSlots = new int[home];
    for (int tier = 0; tier < home; tier++) {
      int usableSlots = layout.slots().get(tier) - config.geometry(tier).reservedSlots();
      spareSlots[tier] = usableSlots - layout.capacities().get(tier);
    }
  }

  /** Whether half of some tier's spare slots, or half of the log, are waiting for a commit. */
  public boolean wantsCommit() {
    return wantsCommit;
  }

  public boolean isFull() {
    return events >= LIMIT_EVENTS || devices.unflushedBlocks() >= LIMIT_BLOCKS;
  }

  public boolean isEmpty() {
    return events == 0;
  }

  /** When the log got its first event or its moves were last committed, whichever is later. */
  public long changedNanos() {
    return changedNanos;
  }

  /** Whether pages were cleaned since the last commit. Ask under the engine's lock. */
  public boolean isCleaning() {
    return cleanedEvents > 0;
  }

  /** Logs a plan that has ended. A write covered the bytes from {@code from} to {@code to}. */
  void add(Engine engine, Plan plan, long from, long to) {
    log.add(plan, home, from, to);
    if (!plan.isWrite() && plan.mirrors()) {
      cleanedEvents = log.size();
      // Once no page is dirty, commit at once, so that losing a faster tier would lose nothing.
      if (IntStream.range(0, home).allMatch(tier -> engine.dirtyPages(tier) == 0)) {
        wantsCommit = true;
      }
    }
    logGrew();
  }

  void addPunch(long from, long to) {
    log.punch(from, to, home);
    logGrew();
  }

  /** Drops a page from its slot without copying it. The state is as in {@link ChangeLog}. */
  public void dropPage(Engine engine, long page, long state) {
    engine.reassign(page, home, 0, false);
    log.reset(page, state, ChangeLog.atHome(home));
    logGrew();
  }

  /** As {@link DroppedWriteRepair#run}. */
  ByteRanges repair(Engine engine, boolean writesThrough) {
    ByteRanges lost = new DroppedWriteRepair(engine, log, devices.all()).run(writesThrough);
    logGrew();
    return lost;
  }

  /** Counts the slot that a plan's step has left. */
  void slotLeft(Plan plan, int step) {
    slotLeft(plan.tier(step, false));
  }

  /** These three return changes whose data is written. They stay here until {@link #endCommit}. */
  CommitScope everything() {
    return restarted(CommitScope.everything(log));
  }

  CommitScope clientWrites() {
    return CommitScope.clientWrites(log, home);
  }

  /** The flush that {@link #homeFlushBegins} announced must have succeeded. */
  CommitScope afterHomeFlush() {
    return restarted(CommitScope.afterHomeFlush(log, homeFlushEvents, home));
  }

  void homeFlushBegins() {
    homeFlushEvents = log.size();
  }

  void endCommit(CommitScope durable, boolean forClient) {
    cleanedEvents = durable.leftOf(log, cleanedEvents);
    homeFlushEvents = durable.leftOf(log, homeFlushEvents);
    log.remove(durable.seenEvents(), durable.pages());
    writeLog.replace(log, devices::hasDoubts);
    events = log.size();
    Arrays.fill(slotsWaiting, 0);
    for (int event = 0; event < log.size(); event++) {
      int place = ChangeLog.place(log.before(event));
      if (place != ChangeLog.place(log.after(event))) {
        slotLeft(ChangeLog.tierOf(place));
      }
    }
    if (!forClient || durable.changes().size() == durable.seenEvents()) {
      changedNanos = clock.getAsLong();
    } else if (log.size() >= EVENTS_BESIDE_FLUSHES) {
      wantsCommit = true;
    }
  }

  private void slotLeft(int tier) {
    if (tier != home && 2 * ++slotsWaiting[tier] >= spareSlots[tier]) {
      wantsCommit = true;
    }
  }

  private CommitScope restarted(CommitScope scope) {
    Arrays.fill(slotsWaiting, 0);
    wantsCommit = false;
    return scope;
  }

  private void logGrew() {
    if (events != log.size()) {
      writeLog.append(log, events);
      if (events == 0) {
        changedNanos = clock.getAsLong();
      }
      events = log.size();
      if (2 * log.size() >= LIMIT_EVENTS) {
        wantsCommit = true;
      }
    }
  }
}
