package io.tierwise.storage.trace.format;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

/**
 * How a trace was understood, and what of it is not replayed.
 *
 * @param assumed the units and other choices that the figures rest on
 * @param volumeNames the first few volumes of the file, whether or not one was picked
 * @param firstSkipped the place and fault of the first skipped row, or empty
 * @param otherRows sound rows that are no read, write, flush or discard
 * @param reordered requests that the file has after a later one
 * @param leftUnsorted those of them that were too far from their place to be moved there
 */
public record ReadSummary(
    String format,
    String assumed,
    boolean synthetic,
    List<String> volumeNames,
    long skippedRows,
    String firstSkipped,
    long otherRows,
    long reordered,
    long leftUnsorted) {
  private static final String LABEL = "synthetic";

  /** A reading that left nothing out. */
  public static ReadSummary whole(String format, boolean synthetic) {
    return new ReadSummary(format, "", synthetic, List.of(), 0, "", 0, 0, 0);
  }

  /** A trace's name as results show it. */
  public String label(String name) {
    return synthetic && !name.contains("(" + LABEL + ")") ? name + " (" + LABEL + ")" : name;
  }

  /** Lines for the user. */
  public List<String> notes() {
    List<String> notes = new ArrayList<>();
    if (!format.isEmpty()) {
      notes.add("read as " + format + (assumed.isEmpty() ? "" : ": " + assumed));
    }
    if (synthetic) {
      notes.add("synthetic: holds generated requests");
    }
    count(notes, "bad rows skipped", skippedRows, "; the first is " + firstSkipped);

    count(notes, "rows that are no read, write, flush or discard", otherRows, " (not replayed)");
    count(notes, "requests put in time order", reordered - leftUnsorted, "");
    count(notes, "requests left out of time order", leftUnsorted, "; sort the file by time");
    return notes;
  }

  private static void count(List<String> notes, String what, long count, String remark) {
    if (count > 0) {
      notes.add(String.format(Locale.ROOT, "%s: %,d%s", what, count, remark));
    }
  }
}
