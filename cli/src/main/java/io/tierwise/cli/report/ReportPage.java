package io.tierwise.cli.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** One HTML file that needs nothing else, and whose policy forbids scripts and outside assets. */
public final class ReportPage {
  private static final String TEMPLATE =
      """
      <!doctype html>
      <html lang='en'><head><meta charset='utf-8'>
      <meta name='viewport' content='width=device-width, initial-scale=1'>
      <meta http-equiv='Content-Security-Policy' content="default-src 'none'; style-src 'unsafe-inline'">
      <title>{} - Tierwise</title><style>{}</style></head>
      <body><main><header><small>Tierwise</small><h1>{}</h1>{}</header>
      {}
      </main></body></html>
      """;

  private final String title;
  private final List<String> labels;
  private final List<Html> body = new ArrayList<>();

  /** {@code labels} say how the figures came about, such as on simulated devices. */
  public ReportPage(String title, List<String> labels) {
    this.title = title;
    this.labels = List.copyOf(labels);
  }

  public void add(Html part) {
    body.add(part);
  }

  public void section(String heading, List<Html> parts) {
    add(Html.of("<section><h2>{}</h2>{}</section>", heading, Html.join(parts)));
  }

  @Override
  public String toString() {
    try (InputStream style = requireNonNull(ReportPage.class.getResourceAsStream("report.css"))) {
      return Html.of(
              TEMPLATE,
              title,
              new Html(new String(style.readAllBytes(), UTF_8)),
              title,
              Html.each("<span class='label'>{}</span>", labels),
              Html.join(body))
          .toString();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
