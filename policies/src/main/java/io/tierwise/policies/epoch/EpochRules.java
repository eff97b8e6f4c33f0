package io.tierwise.policies.epoch;

import io.tierwise.storage.input.Fields;

/**
 * When and how much {@link EpochMigration} moves.
 *
 * @param freeShare the part of each faster tier that it frees, if enough pages are cold
 * @param scanPages the most pages of a tier that it ranks in an epoch, which bounds its work
 */
record EpochRules(int epochRequests, double freeShare, int scanPages) {
  static EpochRules read(Fields settings, double freeShare) {
    return new EpochRules(
        readEpoch(settings),
        settings.number("freeShare", freeShare, 0, 1),
        settings.integer("scanPages", 8192, 1, 1 << 20));
  }

  static int readEpoch(Fields settings) {
    return settings.integer("epochRequests", 1000, 10, 1_000_000);
  }
}
