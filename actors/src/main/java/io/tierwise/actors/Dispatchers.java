package io.tierwise.actors;

import akka.actor.typed.DispatcherSelector;

/** The thread pools of tierwise-actors.conf. */
final class Dispatchers {
  static final DispatcherSelector TRAINING = named("training");
  static final DispatcherSelector AGENT = named("agent");
  static final DispatcherSelector SCORING = named("scoring");
  static final DispatcherSelector GRADIENT = named("gradient");
  static final DispatcherSelector REPLAY = named("replay");
  static final DispatcherSelector FILE = named("file");

  private Dispatchers() {}

  private static DispatcherSelector named(String work) {
    return DispatcherSelector.fromConfig("tierwise." + work + "-dispatcher");
  }
}
