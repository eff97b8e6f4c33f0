package io.tierwise.cli.report;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.tierwise.storage.input.Value;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Rows as RFC 4180 text. The columns are the rows' keys, in the order first seen. */
public final class Csv {
  private final Set<String> columns = new LinkedHashSet<>();
  private final List<ObjectNode> rows = new ArrayList<>();

  public void add(ObjectNode row) {
    row.fieldNames().forEachRemaining(columns::add);
    rows.add(row);
  }

  @Override
  public String toString() {
    StringBuilder text = new StringBuilder(line(columns.stream().map(Csv::text)));
    rows.forEach(row -> text.append(line(columns.stream().map(column -> cell(row.path(column))))));
    return text.toString();
  }

  private static String line(Stream<String> cells) {
    return cells.collect(Collectors.joining(",", "", "\r\n"));
  }

  private static String cell(JsonNode value) {
    if (value.isFloatingPointNumber()) {
      return Value.plain(value.asDouble());
    }
    return value.isTextual() ? text(value.asText()) : value.asText("");
  }

  /** A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first. */
  private static String text(String text) {
    String safe = text.matches("(?s)(\\s*[-=+@]|[\t\r]).*") ? "'" + text : text;
    return safe.matches("(?s).*[\",;\t\r\n].*") ? '"' + safe.replace("\"", "\"\"") + '"' : safe;
  }
}
