package io.tierwise.environments.job;

import io.tierwise.storage.internal.Internal;
import org.jspecify.annotations.Nullable;

/**
 * Where a job's training starts, and how often it is saved.
 *
 * @param checkpointEvery requests between two checkpoints
 * @param from an uploaded policy file whose weights it starts with, if any
 */
public record Durability(long checkpointEvery, @Nullable TraceRef from) {
  @Internal public static final Durability DEFAULT = new Durability(20_000, null);
}
