package io.tierwise.actors.internal.wire;

import akka.actor.Address;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;

/** What users are shown for the node that an actor runs on. */
public final class NodeName {
  private NodeName() {}

  public static String of(ActorRef<?> actor, ActorSystem<?> seenFrom) {
    return of(actor.path().address(), seenFrom.address());
  }

  /**
   * HOST:PORT, or {@code local} outside any cluster. A node's own actors have no host in their
   * address.
   */
  static String of(Address actor, Address own) {
    Address node = actor.hasLocalScope() ? own : actor;
    return node.hasLocalScope() ? "local" : node.hostPort().replaceFirst(".*@", "");
  }
}
