package io.tierwise.benchmarks.protocol;

/** One life of a simulated node. */
final class Machine {
  /** Where code runs: on a host, and perhaps for the attempt at a job that has this epoch. */
  static final class Place {
    final Machine host;
    long epoch;

    Place(Machine host) {
      this.host = host;
    }
  }

  final String name;
  final Place place = new Place(this);

  /** Nothing of it runs before then. */
  long frozenUntil;

  long storeAwayUntil;

  /** Nothing that it sends or writes arrives. The others find out later. */
  boolean dead;

  Machine(String name) {
    this.name = name;
  }
}
