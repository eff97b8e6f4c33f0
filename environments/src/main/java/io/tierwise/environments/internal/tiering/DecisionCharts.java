package io.tierwise.environments.internal.tiering;

import io.tierwise.environments.internal.report.Part;
import io.tierwise.environments.tiering.DecisionMap;
import io.tierwise.environments.tiering.DecisionMap.Cell;
import io.tierwise.environments.tiering.DecisionMap.Event;
import java.util.List;
import java.util.function.ToIntFunction;

/** Draws what a policy does by size, frequency and recency. */
final class DecisionCharts {
  private static final Part.Axis SIZE = new Part.Axis("request size, pages", DecisionMap.SIZES);
  private static final Part.Axis FREQUENCY =
      new Part.Axis("earlier accesses", DecisionMap.FREQUENCIES);
  private static final Part.Axis RECENCY =
      new Part.Axis("page accesses since last use", DecisionMap.RECENCIES);

  private DecisionCharts() {}

  static List<Part> of(DecisionMap map) {
    String placed = "share left on the fastest tier";
    return List.of(
        new Part.Note(
            "Under the first seed. A request counts by its first page. Hover over a cell for its"
                + " counts; an empty one never occurred."),
        new Part.Grid(
            true,
            List.of(
                new Part.Figure("Reads by size", placed, chart(map, Event.READ, SIZE, Cell::size)),
                new Part.Figure(
                    "Reads by recency", placed, chart(map, Event.READ, RECENCY, Cell::recency)),
                new Part.Figure(
                    "Moved up in the background",
                    "share of those pages",
                    chart(map, Event.PROMOTION, RECENCY, Cell::recency)),
                new Part.Figure(
                    "Writes by size", placed, chart(map, Event.WRITE, SIZE, Cell::size)),
                new Part.Figure(
                    "Writes by recency", placed, chart(map, Event.WRITE, RECENCY, Cell::recency)),
                new Part.Figure(
                    "Moved down",
                    "share of those pages",
                    chart(map, Event.DEMOTION, RECENCY, Cell::recency)))));
  }

  private static Part chart(
      DecisionMap map, Event event, Part.Axis across, ToIntFunction<Cell> column) {
    List<Cell> cells = map.cells().stream().filter(cell -> cell.event() == event).toList();
    if (cells.isEmpty()) {
      return new Part.Note("None.");
    }
    long total = cells.stream().mapToLong(Cell::count).sum();
    boolean request = event == Event.READ || event == Event.WRITE;
    return new Part.Heat(
        across,
        FREQUENCY,
        (x, y) -> {
          List<Cell> here =
              cells.stream()
                  .filter(cell -> column.applyAsInt(cell) == x && cell.frequency() == y)
                  .toList();
          long count = here.stream().mapToLong(Cell::count).sum();
          return request
              ? new Part.Ratio(here.stream().mapToLong(Cell::fast).sum(), count)
              : new Part.Ratio(count, count == 0 ? 0 : total);
        });
  }
}
