package io.tierwise.benchmarks.papers;

/**
 * Where policies meet.
 *
 * @param mixed whether all traces run at once, and not each alone
 */
record Arena(Terms terms, String system, boolean mixed) {
  Arena(Terms terms, String system) {
    this(terms, system, false);
  }

  Arena mix() {
    return new Arena(terms, system, true);
  }

  String label() {
    return mixed ? system + ", mixed" : system;
  }
}
