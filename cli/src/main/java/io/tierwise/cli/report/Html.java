package io.tierwise.cli.report;

import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A piece of a page. Only this package writes markup, and it escapes all text that it is given. */
public final class Html {
  private static final Pattern FIGURE = Pattern.compile("[-\\d.,%±/ ]*");

  private final String markup;

  Html(String markup) {
    this.markup = markup;
  }

  /**
   * Fills a template's {@code {}} marks. Numbers get one decimal, and all but {@link Html} is
   * escaped.
   */
  static Html of(String template, Object... values) {
    String[] parts = template.split("\\{}", -1);
    StringBuilder markup = new StringBuilder(parts[0]);
    for (int i = 0; i < values.length; i++) {
      Object value = values[i];
      markup.append(
          value instanceof Html html
              ? html.markup
              : value instanceof Double number
                  ? String.format(Locale.ROOT, "%.1f", number)
                  : escape(value.toString()));
      markup.append(parts[i + 1]);
    }
    return new Html(markup.toString());
  }

  static Html join(List<Html> parts) {
    return new Html(parts.stream().map(Html::toString).collect(Collectors.joining("\n")));
  }

  static Html each(String template, List<?> values) {
    return join(values.stream().map(value -> of(template, value)).toList());
  }

  public static Html note(String text) {
    return of("<p class='note'>{}</p>", text);
  }

  public static Html verdict(String subject, String advice, String reason) {
    return of(
        "<div class='verdict'><small>{}</small><strong>{}</strong><p>{}</p></div>",
        subject,
        advice,
        reason);
  }

  public static Html warning(String title, List<String> lines) {
    return of(
        "<div class='warning'><strong>{}</strong><ul>{}</ul></div>",
        title,
        each("<li>{}</li>", lines));
  }

  public static Html figure(String title, String caption, Html chart) {
    return of(
        "<figure><figcaption><b>{}</b><span>{}</span></figcaption>{}</figure>",
        title,
        caption,
        chart);
  }

  /** As many columns as fit. */
  public static Html cards(List<Html> parts) {
    return of("<div class='cards'>{}</div>", join(parts));
  }

  /** Two columns. */
  public static Html grid(List<Html> parts) {
    return of("<div class='grid'>{}</div>", join(parts));
  }

  /** Three columns. */
  public static Html smallGrid(List<Html> parts) {
    return of("<div class='grid small'>{}</div>", join(parts));
  }

  public static Html details(String title, boolean open, List<Html> parts) {
    return of(
        "<details {}><summary>{}</summary>{}</details>", open ? "open" : "", title, join(parts));
  }

  public static Html legend(List<String> names, List<String> colours) {
    return of(
        "<p class='legend'>{}</p>",
        join(
            IntStream.range(0, names.size())
                .mapToObj(
                    i ->
                        of(
                            "<span><i style='background:{}'></i>{}</span>",
                            colours.get(i),
                            names.get(i)))
                .toList()));
  }

  /** Columns that hold only figures are aligned on the right. */
  public static Html table(List<String> headings, List<List<String>> rows) {
    List<String> kinds =
        IntStream.range(0, headings.size())
            .mapToObj(
                column ->
                    rows.stream().allMatch(row -> FIGURE.matcher(row.get(column)).matches())
                        ? "number"
                        : "text")
            .toList();
    return of(
        "<div class='table'><table>{}{}</table></div>",
        row("<th class='{}'>{}</th>", kinds, headings),
        join(rows.stream().map(row -> row("<td class='{}'>{}</td>", kinds, row)).toList()));
  }

  @Override
  public String toString() {
    return markup;
  }

  private static Html row(String cell, List<String> kinds, List<String> cells) {
    return of(
        "<tr>{}</tr>",
        join(
            IntStream.range(0, cells.size())
                .mapToObj(i -> of(cell, kinds.get(i), cells.get(i)))
                .toList()));
  }

  private static String escape(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;")
        .replaceAll("\\p{Cc}", " ");
  }
}
