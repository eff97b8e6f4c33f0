package io.tierwise.environments.internal.report;

import io.tierwise.policies.Policies;
import java.util.List;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** A piece of a report, as data. The command draws it. */
public sealed interface Part {
  record Note(String text) implements Part {}

  record Warning(String title, List<String> lines) implements Part {}

  record Card(String subject, String advice, String reason) implements Part {}

  record Cards(List<Card> cards) implements Part {}

  /** Names the colours of bars. */
  record Legend() implements Part {}

  record Table(List<String> headings, List<List<String>> rows) implements Part {}

  record Figure(String title, String caption, Part chart) implements Part {}

  /** In two columns, or if {@code small} in three. */
  record Grid(boolean small, List<Part> parts) implements Part {}

  record Details(String title, boolean open, List<Part> parts) implements Part {}

  record Bars(List<Bar> bars) implements Part {}

  /** Without a {@code top}, the axis fits the lines. */
  record Lines(@Nullable Double top, String across, List<Series> lines) implements Part {}

  record Heat(Axis across, Axis up, BiFunction<Integer, Integer, Ratio> cells) implements Part {}

  /** The family gives it its colour. */
  record Bar(String label, double value, double min, double max, Policies.Family family) {}

  record Point(double x, double y) {}

  record Series(String label, List<Point> points) {}

  record Axis(String title, List<String> bins) {}

  record Ratio(long part, long whole) {}
}
