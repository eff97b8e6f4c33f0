package io.tierwise.policies.foresight;

/** An agent's inputs for one page, and the two rows of its {@link Tally} that the page is in. */
final class Observation {
  final float[] state;
  final Tally tally;

  /** The row of pages with a like history. */
  int kind;

  /** The row of pages in the same part of the address space. */
  int zone;

  Observation(int inputs, int rows) {
    state = new float[inputs];
    tally = new Tally(rows);
  }

  /** Ends the inputs with both rows' counts. */
  Observation withCounts(int at) {
    tally.describe(zone, state, tally.describe(kind, state, at));
    return this;
  }
}
