package io.tierwise.policies.mover;

import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.input.Fields;

/**
 * When {@link IdleMover} makes room.
 *
 * @param freeShare the part of each faster tier that it keeps free
 * @param runPages the most neighbours that it moves in one I/O
 * @param copyWhenFull whether a full tier copies without waiting for idle time, which a busy host
 *     never has
 */
public record MoverRules(double freeShare, int runPages, boolean copyWhenFull) {
  public static MoverRules read(Fields settings, double freeShare) {
    return new MoverRules(
        settings.number("freeShare", freeShare, 0, 1),
        settings.integer("runPages", 64, 1, Engine.LIMIT_BATCH_PAGES),
        settings.flag("copyWhenFull", true));
  }
}
