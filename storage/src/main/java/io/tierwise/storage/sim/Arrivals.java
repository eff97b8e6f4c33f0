package io.tierwise.storage.sim;

import it.unimi.dsi.fastutil.ints.IntArrayList;
import it.unimi.dsi.fastutil.ints.IntHeapPriorityQueue;
import java.util.stream.IntStream;

/**
 * Works out when each operation of a trace arrives under a {@link Timing}, from the replies to
 * earlier ones. Each has a ticket from its arrival until no later one can depend on it. Times are
 * from the start of the replay. Used by one thread.
 */
public final class Arrivals {
  /** With this many operations under way, the next waits for the one that was to end first. */
  public static final int LIMIT_OUTSTANDING = 256;

  private static final long NO_REPLY = -1;

  private final Timing timing;
  private final long longestThinkNanos;
  private final Runnable progress;

  // For each ticket.
  private final long[] tracedEndNanos = new long[LIMIT_OUTSTANDING];
  private final long[] repliedNanos = new long[LIMIT_OUTSTANDING];

  private final IntArrayList freeTickets =
      IntArrayList.toList(IntStream.range(0, LIMIT_OUTSTANDING));
  private final IntHeapPriorityQueue outstanding =
      new IntHeapPriorityQueue((a, b) -> Long.compare(tracedEndNanos[a], tracedEndNanos[b]));

  // Of the operations that the next one waits for: the last end in the trace, and the last reply.
  private long lastTracedEndNanos;
  private long readyNanos;

  private long latestStampNanos = Long.MIN_VALUE;
  private long arrivalNanos;
  private long lastReplyNanos;
  private int unanswered;

  /**
   * @param longestThinkNanos longer think times are cut to this
   * @param progress lets the host work for a while. Called often enough, it must bring every reply
   */
  public Arrivals(Timing timing, long longestThinkNanos, Runnable progress) {
    this.timing = timing;
    this.longestThinkNanos = longestThinkNanos;
    this.progress = progress;
  }

  /** Waits for the replies that the next operation depends on, and returns its ticket. */
  public int next(long stampNanos, long serviceNanos) {
    if (latestStampNanos == Long.MIN_VALUE) {
      latestStampNanos = stampNanos;
      lastTracedEndNanos = stampNanos;
    }
    // An operation stamped before an earlier row arrives at once, and moves no later one.
    long gapNanos = Math.max(0, stampNanos - latestStampNanos);
    latestStampNanos += gapNanos;
    while (freeTickets.isEmpty() || (timing != Timing.OPEN && hasOneEndedInTrace())) {
      retire(outstanding.dequeueInt());
    }
    long thinkNanos =
        Math.min(longestThinkNanos, Math.max(0, latestStampNanos - lastTracedEndNanos));
    arrivalNanos =
        timing == Timing.OPEN
            ? arrivalNanos + gapNanos
            : Math.max(arrivalNanos, readyNanos + thinkNanos);
    int ticket = freeTickets.popInt();
    tracedEndNanos[ticket] = latestStampNanos + (timing == Timing.CONCURRENT ? serviceNanos : 0);
    repliedNanos[ticket] = NO_REPLY;
    outstanding.enqueue(ticket);
    unanswered++;
    return ticket;
  }

  /** When the operation of the latest ticket arrives. */
  public long arrivalNanos() {
    return arrivalNanos;
  }

  public void replied(int ticket, long nowNanos) {
    repliedNanos[ticket] = nowNanos;
    lastReplyNanos = Math.max(lastReplyNanos, nowNanos);
    unanswered--;
  }

  public void awaitReplies() {
    while (unanswered > 0) {
      progress.run();
    }
  }

  public long lastReplyNanos() {
    return lastReplyNanos;
  }

  private boolean hasOneEndedInTrace() {
    return !outstanding.isEmpty() && tracedEndNanos[outstanding.firstInt()] <= latestStampNanos;
  }

  private void retire(int ticket) {
    while (repliedNanos[ticket] == NO_REPLY) {
      progress.run();
    }
    readyNanos = Math.max(readyNanos, repliedNanos[ticket]);
    lastTracedEndNanos =
        Math.max(lastTracedEndNanos, Math.min(tracedEndNanos[ticket], latestStampNanos));
    freeTickets.push(ticket);
  }
}
