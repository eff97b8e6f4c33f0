package io.tierwise.cli.report;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.util.List;
import org.junit.jupiter.api.Test;

class ReportTest {
  @Test
  void usersTextStaysTextInPagesAndCharts() {
    String name = "<b onload='x'>{}&";
    ReportPage page = new ReportPage(name, List.of(name));
    page.section(
        name,
        List.of(
            Html.verdict(name, name, name),
            Html.table(List.of(name), List.of(List.of(name))),
            BarChart.of(List.of(new BarChart.Bar(name, 2, 1, 3, Palette.ACCENT))),
            LineChart.of(
                name, List.of(new LineChart.Series(name, List.of(new LineChart.Point(1, 1)))))));
    assertThat(page.toString())
        .contains("&lt;b onload=&#39;x&#39;&gt;{}&amp;")
        .doesNotContain("<b on", "NaN");
  }

  @Test
  void csvDefusesFormulasAndLeavesNumbersAlone() {
    Csv csv = new Csv();
    ObjectMapper json = new ObjectMapper();
    csv.add(json.createObjectNode().put("trace", "=1+1").put("seed", -3).putNull("amp"));
    csv.add(json.createObjectNode().put("trace", "a,\"b\"").put("us", 1.5e7));
    assertThat(csv)
        .hasToString("trace,seed,amp,us\r\n'=1+1,-3,,\r\n\"a,\"\"b\"\"\",,,15000000\r\n");
  }
}
