package io.tierwise.policies.model;

/** The newest rows and their labels, up to a fixed number, in no particular order. */
public final class Examples {
  private final float[][] rows;
  private final float[] labels;
  private long added;

  public Examples(int capacity, int width) {
    rows = new float[capacity][width];
    labels = new float[capacity];
  }

  /** Copies a row in, over the oldest if it is full. */
  public void add(float[] row, float label) {
    int at = (int) (added++ % rows.length);
    System.arraycopy(row, 0, rows[at], 0, row.length);
    labels[at] = label;
  }

  public int size() {
    return (int) Math.min(added, rows.length);
  }

  public float[] row(int index) {
    return rows[index];
  }

  public float label(int index) {
    return labels[index];
  }
}
