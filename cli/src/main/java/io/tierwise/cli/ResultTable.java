package io.tierwise.cli;

import io.tierwise.cli.internal.Sheets;
import io.tierwise.environments.internal.tiering.ResultSheet;
import io.tierwise.environments.tiering.Result;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Results of one trace and system as a table.
 *
 * @deprecated a task makes its own tables
 */
@Deprecated
public final class ResultTable {
  /** One line of the table. */
  public record Line(String label, Result result, @Nullable Double spreadUs) {}

  private ResultTable() {}

  public static String format(List<Result> results) {
    return Sheets.format(ResultSheet.of(results));
  }

  public static String format(List<Line> lines, String detail, @Nullable Double idealUs) {
    return Sheets.format(
        ResultSheet.of(
            lines.stream()
                .map(line -> new ResultSheet.Line(line.label(), line.result(), line.spreadUs()))
                .toList(),
            detail,
            idealUs));
  }
}
