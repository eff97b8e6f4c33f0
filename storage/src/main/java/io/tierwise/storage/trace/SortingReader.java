package io.tierwise.storage.trace;

import io.tierwise.storage.trace.format.Op;
import io.tierwise.storage.trace.format.ReadSummary;
import io.tierwise.storage.trace.format.RequestParser;
import it.unimi.dsi.fastutil.longs.LongArrayFIFOQueue;
import java.util.PriorityQueue;

/**
 * Sorts requests by time within a window, keeping the order of equal times. Those that arrive in
 * order wait in a queue, so only the others cost a heap operation.
 */
final class SortingReader extends TraceCursor {
  private static final int WINDOW_REQUESTS = 1 << 18;

  private record Late(long timeNanos, long sequence, long offset, long sizeAndOp, long serviceNanos)
      implements Comparable<Late> {
    @Override
    public int compareTo(Late other) {
      return timeNanos != other.timeNanos
          ? Long.compare(timeNanos, other.timeNanos)
          : Long.compare(sequence, other.sequence);
    }
  }

  private final RequestParser parser;
  private final RequestParser.Receiver receiver = this::add;

  /** Four longs for each request: time, offset, size and operation, service time. */
  private final LongArrayFIFOQueue inOrder = new LongArrayFIFOQueue();

  private final PriorityQueue<Late> late = new PriorityQueue<>();

  /**
   * For each volume in the file, one more than its number in order of first appearance after
   * sorting, or zero until then. With that numbering, converting a trace changes no offset.
   */
  private final int[] renumbered = new int[LIMIT_VOLUMES];

  private int volumes;
  private boolean started;
  private boolean ended;
  private long newestNanos = Long.MIN_VALUE;
  private long deliveredNanos = Long.MIN_VALUE;
  private long originNanos;

  private long reordered;
  private long leftUnsorted;

  SortingReader(RequestParser parser) {
    this.parser = parser;
    // The first row says whether a text trace is synthetic.
    readAhead();
  }

  @Override
  public boolean nextOperation() {
    while (!ended && inOrder.size() / 4 + late.size() < WINDOW_REQUESTS) {
      readAhead();
    }
    Late first = late.peek();
    if (first != null && (inOrder.isEmpty() || first.timeNanos() < inOrder.firstLong())) {
      late.remove();
      deliver(first.timeNanos(), first.offset(), first.sizeAndOp(), first.serviceNanos());
    } else if (inOrder.isEmpty()) {
      return false;
    } else {
      deliver(
          inOrder.dequeueLong(),
          inOrder.dequeueLong(),
          inOrder.dequeueLong(),
          inOrder.dequeueLong());
    }
    return true;
  }

  private void readAhead() {
    ended = !parser.next(receiver);
  }

  private void add(long timeNanos, Op op, long offset, int size, long serviceNanos) {
    long sizeAndOp = PackedTrace.sizeAndOp(size, op);
    if (timeNanos < newestNanos) {
      late.add(new Late(timeNanos, reordered++, offset, sizeAndOp, serviceNanos));
      return;
    }
    newestNanos = timeNanos;
    inOrder.enqueue(timeNanos);
    inOrder.enqueue(offset);
    inOrder.enqueue(sizeAndOp);
    inOrder.enqueue(serviceNanos);
  }

  private void deliver(long timeNanos, long offset, long sizeAndOp, long serviceNanos) {
    // Time starts at the first read or write.
    originNanos = started ? originNanos : timeNanos;
    started |= PackedTrace.op(sizeAndOp).isTransfer();
    leftUnsorted += timeNanos < deliveredNanos ? 1 : 0;
    deliveredNanos = Math.max(deliveredNanos, timeNanos);
    int volume = (int) (offset >>> VOLUME_BITS);
    if (renumbered[volume] == 0) {
      renumbered[volume] = ++volumes;
    }
    long moved = offset + ((renumbered[volume] - 1L - volume) << VOLUME_BITS);
    moveTo(
        timeNanos - originNanos,
        PackedTrace.op(sizeAndOp),
        moved,
        (int) PackedTrace.size(sizeAndOp),
        serviceNanos);
  }

  @Override
  public ReadSummary reading() {
    return parser.summary(reordered, leftUnsorted);
  }

  @Override
  public void close() {
    parser.close();
  }
}
