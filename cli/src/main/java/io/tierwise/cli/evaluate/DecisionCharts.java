package io.tierwise.cli.evaluate;

import io.tierwise.cli.report.HeatMap;
import io.tierwise.cli.report.Html;
import io.tierwise.environments.tiering.DecisionMap;
import io.tierwise.environments.tiering.DecisionMap.Cell;
import io.tierwise.environments.tiering.DecisionMap.Event;
import java.util.List;
import java.util.function.ToIntFunction;

/** Draws what a policy does by size, frequency and recency. */
final class DecisionCharts {
  private static final HeatMap.Axis SIZE =
      new HeatMap.Axis("request size, pages", DecisionMap.SIZES);
  private static final HeatMap.Axis FREQUENCY =
      new HeatMap.Axis("earlier accesses", DecisionMap.FREQUENCIES);
  private static final HeatMap.Axis RECENCY =
      new HeatMap.Axis("page accesses since last use", DecisionMap.RECENCIES);

  private DecisionCharts() {}

  static List<Html> of(DecisionMap map) {
    String placed = "share left on the fastest tier";
    return List.of(
        Html.note(
            "Under the first seed. A request counts by its first page. Hover over a cell for its"
                + " counts; an empty one never occurred."),
        Html.smallGrid(
            List.of(
                Html.figure("Reads by size", placed, chart(map, Event.READ, SIZE, Cell::size)),
                Html.figure(
                    "Reads by recency", placed, chart(map, Event.READ, RECENCY, Cell::recency)),
                Html.figure(
                    "Moved up in the background",
                    "share of those pages",
                    chart(map, Event.PROMOTION, RECENCY, Cell::recency)),
                Html.figure("Writes by size", placed, chart(map, Event.WRITE, SIZE, Cell::size)),
                Html.figure(
                    "Writes by recency", placed, chart(map, Event.WRITE, RECENCY, Cell::recency)),
                Html.figure(
                    "Moved down",
                    "share of those pages",
                    chart(map, Event.DEMOTION, RECENCY, Cell::recency)))));
  }

  private static Html chart(
      DecisionMap map, Event event, HeatMap.Axis across, ToIntFunction<Cell> column) {
    List<Cell> cells = map.cells().stream().filter(cell -> cell.event() == event).toList();
    if (cells.isEmpty()) {
      return Html.note("None.");
    }
    long total = cells.stream().mapToLong(Cell::count).sum();
    boolean request = event == Event.READ || event == Event.WRITE;
    return HeatMap.of(
        across,
        FREQUENCY,
        (x, y) -> {
          List<Cell> here =
              cells.stream()
                  .filter(cell -> column.applyAsInt(cell) == x && cell.frequency() == y)
                  .toList();
          long count = here.stream().mapToLong(Cell::count).sum();
          return request
              ? new HeatMap.Ratio(here.stream().mapToLong(Cell::fast).sum(), count)
              : new HeatMap.Ratio(count, count == 0 ? 0 : total);
        });
  }
}
