package io.tierwise.environments.episode;

import io.tierwise.storage.input.Fields;
import java.util.Map;
import java.util.TreeMap;

/**
 * How a job cuts its traces into episodes.
 *
 * @param requests the most that an episode has
 * @param thinning the C51 agents learn from one experience in this many
 */
public record EpisodeSettings(int requests, int thinning, Variations variations) {
  private static final int LIMIT_REQUESTS = 2_000_000;

  // A tuner learns one thing from an episode, so it needs many short ones.
  private static final int TUNER_REQUESTS = 25_000;
  private static final int OTHER_REQUESTS = 100_000;

  /** Reads what {@link #keys} wrote, except for the variations. */
  public static EpisodeSettings read(
      Fields job, boolean tunes, int usualThinning, Variations variations) {
    return new EpisodeSettings(
        job.integer(
            "episodeRequests", tunes ? TUNER_REQUESTS : OTHER_REQUESTS, 100, LIMIT_REQUESTS),
        job.integer("thinning", usualThinning, 1, 1000),
        variations);
  }

  public Map<String, Object> keys() {
    Map<String, Object> keys =
        new TreeMap<>(Map.of("episodeRequests", requests, "thinning", thinning));
    if (!variations.equals(Variations.NONE)) {
      keys.put(Variations.KEY, variations.tree());
    }
    return keys;
  }
}
