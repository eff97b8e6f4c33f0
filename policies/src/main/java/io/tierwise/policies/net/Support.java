package io.tierwise.policies.net;

/** The returns that C51 puts probability on: {@code atoms} evenly spaced values, ends included. */
public record Support(int atoms, float min, float max) {
  private static final int MAX_ATOMS = 1001;
  private static final float MAX_RETURN = 1e9f;

  /** For a network that learns no returns, and has one plain output for each action. */
  public static final Support NONE = new Support(1, 0, 1);

  public Support {
    Ranges.check("atoms", atoms, 1, MAX_ATOMS);
    if (!(-MAX_RETURN <= min && min < max && max <= MAX_RETURN)) {
      throw new IllegalArgumentException(
          "the support must rise from min to max, both within -1e9 to 1e9, not from %s to %s"
              .formatted(min, max));
    }
  }

  /** The return that an atom stands for. */
  public float value(int atom) {
    return (float) (min + atom * spacing());
  }

  /** The distance between neighbouring atoms. */
  public double spacing() {
    return ((double) max - min) / (atoms - 1);
  }
}
