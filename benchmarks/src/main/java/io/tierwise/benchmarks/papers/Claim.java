package io.tierwise.benchmarks.papers;

import io.tierwise.cli.Table;

/** One figure of a paper beside ours. */
record Claim(String paper, String text, String system, Unit unit, double theirs, double ours) {
  private static final double TOLERANCE = 0.8;

  /** What a figure is. More is better only for a percentage. */
  enum Unit {
    PERCENT,
    RATIO,
    REQUESTS
  }

  boolean isReproduced() {
    return unit == Unit.PERCENT ? ours >= TOLERANCE * theirs : ours <= theirs / TOLERANCE;
  }

  String row() {
    return "| "
        + String.join(
            " | ",
            paper,
            text,
            system,
            figure(theirs),
            figure(ours),
            isReproduced() ? "**yes**" : "no")
        + " |";
  }

  private String figure(double value) {
    if (!Double.isFinite(value)) {
      return "none";
    }
    return switch (unit) {
      case PERCENT -> Table.figure(value, 1) + "%";
      case RATIO -> Table.figure(value, 2);
      case REQUESTS -> Table.figure(value, 0);
    };
  }
}
