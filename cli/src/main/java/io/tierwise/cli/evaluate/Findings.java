package io.tierwise.cli.evaluate;

import io.tierwise.cli.report.Csv;
import io.tierwise.cli.report.ReportPage;
import java.util.List;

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
}
