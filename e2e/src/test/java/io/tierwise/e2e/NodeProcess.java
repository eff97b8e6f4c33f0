package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.regex.Matcher;

/** A {@code tierwise node} that is listening. */
record NodeProcess(Run run, String address, String url) {
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  static NodeProcess of(Run run) throws IOException {
    Matcher line = run.awaitErr("nodes on (\\S+) and for HTTP on (\\S+)\n");
    return new NodeProcess(run, line.group(1), line.group(2));
  }

  String get(String route) throws IOException, InterruptedException {
    return HTTP.send(
            HttpRequest.newBuilder(URI.create(url + route)).build(),
            HttpResponse.BodyHandlers.ofString())
        .body();
  }

  void post(String route) throws IOException, InterruptedException {
    HttpResponse<String> answer =
        HTTP.send(
            HttpRequest.newBuilder(URI.create(url + route))
                .POST(HttpRequest.BodyPublishers.noBody())
                .build(),
            HttpResponse.BodyHandlers.ofString());
    assertThat(answer.statusCode()).as(answer.body()).isEqualTo(200);
  }

  JsonNode json(String route) throws IOException, InterruptedException {
    return new ObjectMapper().readTree(get(route));
  }

  /** The first sample of a metric, or NaN. */
  double metric(String name) throws IOException, InterruptedException {
    return sample(get("/metrics"), name);
  }

  static double sample(String scrape, String name) {
    return scrape
        .lines()
        .filter(line -> line.startsWith(name + "{") || line.startsWith(name + " "))
        .mapToDouble(line -> Double.parseDouble(line.substring(line.lastIndexOf(' '))))
        .findFirst()
        .orElse(Double.NaN);
  }

  void awaitNodesUp(int nodes) {
    Run.eventually().until(() -> metric("tierwise_cluster_nodes_up") == nodes);
  }
}
