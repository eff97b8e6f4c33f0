package io.tierwise.actors;

import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.tiering.Testbed;
import io.tierwise.policies.Contender;
import io.tierwise.replay.Gathered;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The acting half of a job on one environment node. Its link loads and listens, while another
 * thread replays traces or serves a volume.
 */
interface Acting {
  /** A job's traces, being replayed by one thread at a time. */
  interface Replay {
    /** Goes on for about so many requests. If it has to pause, it returns false and wakes later. */
    boolean step(int requests, Runnable wake);

    default void close() {}
  }

  void load(Wire.NewWeights weights);

  /** Starts exploring and reporting, or with null stops. */
  void reportTo(@Nullable Consumer<Gathered> sink);

  /** A policy for a live volume, which decides with the loaded weights. */
  Policy policy();

  /** What a volume goes on with when the job has succeeded. */
  Contender kept(String label, Wire.NewWeights weights);

  Replay replay(TraceStore store, Testbed testbed) throws IOException;
}
