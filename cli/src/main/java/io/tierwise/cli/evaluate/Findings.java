package io.tierwise.cli.evaluate;

import io.tierwise.cli.report.Csv;
import io.tierwise.cli.report.ReportPage;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Collectors;

/** What a task found, in each form that {@code evaluate} can write. */
interface Findings {
  /** For a terminal. */
  String text();

  /** A document with {@code results} and {@code failures}. */
  Object json();

  Csv csv();

  ReportPage report();

  /** A line for each run that gave no result. */
  List<String> failures();

  /** Groups runs, in the order first seen. */
  static <R, K> Map<K, List<R>> group(List<R> runs, Function<R, K> key) {
    return runs.stream()
        .collect(Collectors.groupingBy(key, LinkedHashMap::new, Collectors.toList()));
  }
}
