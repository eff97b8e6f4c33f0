package io.tierwise.policies.published;

import io.tierwise.storage.input.Fields;

/**
 * The settings of Harmonia's migration, apart from those of its network.
 *
 * @param rewardRequests n of equation 3
 * @param rewardPages x of equation 3
 * @param restAccesses a page used or moved this recently is left alone
 * @param watchFreeShare a faster tier is searched for cold pages while less of it than this is free
 * @param watchReads whether the agent looks at pages on slower tiers as they are read, or at random
 */
record MigrationRules(
    int queueSize,
    int rewardRequests,
    int rewardPages,
    double pingPongPenalty,
    int restAccesses,
    double watchFreeShare,
    boolean watchReads) {

  static MigrationRules read(Fields settings) {
    return read(settings, settings.flag("watchReads", true));
  }

  static MigrationRules read(Fields settings, boolean watchReads) {
    return new MigrationRules(
        settings.integer("queueSize", 10, 1, 1024),
        settings.integer("rewardRequests", 50, 1, 10_000),
        settings.integer("rewardPages", 10, 1, 1024),
        settings.number("pingPongPenalty", 1, 0, 1e9),
        settings.integer("restAccesses", 100, 0, Integer.MAX_VALUE),
        settings.number("watchFreeShare", 0.125, 0, 1),
        watchReads);
  }
}
