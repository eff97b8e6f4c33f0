package io.tierwise.cli.report;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/** A grid of shares, darker for more. */
public final class HeatMap {
  private static final int LEFT = 54;
  private static final int SPAN = 276;
  private static final int ROW = 27;

  /** A side of the grid and its bins. */
  public record Axis(String title, List<String> bins) {}

  /** A cell's counts. It stays empty if {@code whole} is zero. */
  public record Ratio(long part, long whole) {}

  private HeatMap() {}

  /** {@code cells} is given a column and a row, counted from the bottom left. */
  public static Html of(Axis across, Axis up, BiFunction<Integer, Integer, Ratio> cells) {
    double width = (double) SPAN / across.bins().size();
    int bottom = ROW * up.bins().size();
    List<Html> parts = new ArrayList<>();
    for (int row = 0; row < up.bins().size(); row++) {
      int y = bottom - ROW * (row + 1);
      parts.add(
          Html.of(
              "<text class='tick' x='{}' y='{}' text-anchor='end'>{}</text>",
              LEFT - 6,
              y + 17,
              up.bins().get(row)));
      for (int column = 0; column < across.bins().size(); column++) {
        parts.add(cell(cells.apply(column, row), LEFT + column * width, y, width - 2));
      }
    }
    for (int column = 0; column < across.bins().size(); column++) {
      parts.add(
          Html.of(
              "<text class='tick' x='{}' y='{}' text-anchor='middle'>{}</text>",
              LEFT + (column + 0.5) * width,
              bottom + 12,
              across.bins().get(column)));
    }
    parts.add(
        Html.of(
            "<text class='tick' x='{}' y='{}' text-anchor='middle'>{}</text>",
            LEFT + SPAN / 2,
            bottom + 28,
            across.title()));
    parts.add(
        Html.of(
            "<text class='tick' transform='translate(11 {}) rotate(-90)'"
                + " text-anchor='middle'>{}</text>",
            bottom / 2,
            up.title()));
    return Html.of(
        "<svg role='img' viewBox='0 0 {} {}'>{}</svg>", LEFT + SPAN, bottom + 34, Html.join(parts));
  }

  private static Html cell(Ratio ratio, double x, int y, double width) {
    if (ratio.whole() == 0) {
      return Html.of(
          "<rect class='empty' x='{}' y='{}' width='{}' height='{}' rx='3'/>",
          x,
          y,
          width,
          ROW - 2);
    }
    double share = (double) ratio.part() / ratio.whole();
    return Html.of(
        "<g><title>{} of {}</title><rect x='{}' y='{}' width='{}' height='{}' rx='3' fill='hsl(217"
            + " 69% {}%)'/><text class='{}' x='{}' y='{}' text-anchor='middle'>{}%</text></g>",
        ratio.part(),
        ratio.whole(),
        x,
        y,
        width,
        ROW - 2,
        94 - 54 * share,
        share > 0.6 ? "light" : "dark",
        x + width / 2,
        y + 17,
        Math.round(100 * share));
  }
}
