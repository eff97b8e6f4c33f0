package io.tierwise.edge.nbd;

/** What one client has asked for beyond the basic protocol. It is fixed once the handshake ends. */
final class Extensions {
  /** The only metadata context, and the number by which replies name it. */
  static final String ALLOCATION = "base:allocation";

  static final int ALLOCATION_ID = 1;

  volatile boolean structuredReplies;
  volatile boolean allocation;
}
