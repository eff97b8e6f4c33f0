package io.tierwise.storage.policy;

/**
 * Advises the engine where pages should live. Tier 0 is the fastest. The engine checks all advice,
 * so a policy can cost speed but never data.
 *
 * <p>Calls never overlap, though they may come from different threads. On a real volume several
 * requests can be between {@link #place} and {@link #served} at once. The arguments are valid only
 * during the call.
 */
public interface Policy {
  /** Called once, first. The tiers may already hold pages. */
  default void attach(Tiers tiers) {}

  /** Says where a request's pages should go. Their history does not include this request yet. */
  default void place(Request request, Placement placement) {}

  /** Names the page to evict from a full tier; {@link Page#NONE} means the least recently used. */
  default long victim(int tier) {
    return Page.NONE;
  }

  /** Reports a finished request. */
  default void served(Request request, Outcome outcome) {}

  /**
   * Reports that a client's flush has ended. It waited for the devices that held the client's
   * writes; see {@link Tiers#flushNanos}.
   */
  default void flushed(long latencyNanos) {}

  /**
   * Reports that a client has discarded a range. Its pages on faster tiers have just moved home.
   */
  default void discarded(long firstPage, int pages, long latencyNanos) {}

  /**
   * Proposes one batch of background moves. It is called after requests, when a device turns idle,
   * and again after each batch. Requests wait behind moves, so most policies check {@link
   * Tiers#isIdle}.
   */
  default void migrate(Moves moves) {}

  /** Reports that a page has changed tier, for any reason. */
  default void moved(long page, int fromTier, int toTier) {}
}
