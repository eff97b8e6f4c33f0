package io.tierwise.storage.sim;

import io.tierwise.storage.engine.Counters;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.Op;
import java.util.List;

/** A storage system, modelled or real, that replays a trace's operations. Used by one thread. */
public interface StorageHost extends AutoCloseable {
  /** Learns of each reply, during some call of the host and on that call's thread. */
  interface Replies {
    void replied(Op op, long latencyNanos);
  }

  /**
   * Issues the operation that a reader is at, once it is due. It may return before the reply. An
   * empty request is left out.
   */
  void submit(TraceReader operation, Replies replies);

  /** Waits until every operation so far is answered and counted. */
  void awaitReplies();

  /** When the last reply so far came. */
  long elapsedNanos();

  /** Returns what the engine has counted, and starts counting afresh. */
  Counters takeCounters();

  /** Returns the bytes of data read from each device, fastest first, and starts counting afresh. */
  List<Long> takeBytesRead();

  @Override
  void close();
}
