package io.tierwise.cli.internal;

import io.tierwise.cli.Table;
import io.tierwise.environments.internal.report.Sheet;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Writes tasks' tables for a terminal. */
public final class Sheets {
  private Sheets() {}

  public static String format(List<Sheet> sheets) {
    return sheets.stream().map(Sheets::format).collect(Collectors.joining("\n\n"));
  }

  public static String format(Sheet sheet) {
    Table table = new Table(sheet.headings().toArray(String[]::new));
    sheet.rows().forEach(row -> table.row(row.toArray(String[]::new)));
    return Stream.concat(Stream.of(sheet.title(), table.toString()), sheet.notes().stream())
        .filter(part -> !part.isEmpty())
        .collect(Collectors.joining("\n"));
  }
}
