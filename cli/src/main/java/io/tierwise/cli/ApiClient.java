package io.tierwise.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.tierwise.cluster.ClusterStatus;
import io.tierwise.environments.experiment.ExperimentStatus;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.LogLine;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.WholeFile;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Set;

/** A learner node's HTTP API. It loads neither Akka nor ND4J. */
final class ApiClient {
  private record JobList(List<JobStatus> jobs) {}

  private record Log(List<LogLine> lines) {}

  private static final int LIMIT_ANSWER_BYTES = 64 << 20;
  private static final Duration TIMEOUT = Duration.ofSeconds(30);
  private static final Duration UPLOAD_TIMEOUT = Duration.ofMinutes(30);

  /** A later release's node may say more, but never less. */
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES)
          .enable(DeserializationFeature.FAIL_ON_MISSING_CREATOR_PROPERTIES);

  private final URI url;
  private final HttpClient http =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .connectTimeout(Duration.ofSeconds(5))
          .build();

  ApiClient(URI url) {
    this.url = url;
  }

  URI url() {
    return url;
  }

  ClusterStatus cluster() {
    return read(send(request("cluster")), ClusterStatus.class);
  }

  /** Uploads a job's traces and submits it. */
  JobStatus submit(JobFile job) throws IOException {
    // An upload has a long timeout, so first see that a learner answers.
    cluster();
    for (int i = 0; i < job.packed().size(); i++) {
      send(
          request("traces/" + job.spec().traces().get(i).sha256())
              .timeout(UPLOAD_TIMEOUT)
              .PUT(BodyPublishers.ofFile(job.packed().get(i).path())));
    }
    return read(
        send(
            request("jobs")
                .header("Content-Type", "application/json")
                .POST(BodyPublishers.ofString(job.spec().format()))),
        JobStatus.class);
  }

  void upload(String sha256, HttpRequest.BodyPublisher bytes) {
    send(request("traces/" + sha256).timeout(UPLOAD_TIMEOUT).PUT(bytes));
  }

  ExperimentStatus startExperiment(List<TrialSpec> trials) {
    return read(
        send(
            request("experiments")
                .header("Content-Type", "application/json")
                .POST(BodyPublishers.ofString(TrialSpec.format(trials)))),
        ExperimentStatus.class);
  }

  ExperimentStatus experiment(String id, int after) {
    return read(send(request("experiments/" + id + "?after=" + after)), ExperimentStatus.class);
  }

  List<JobStatus> jobs() {
    return read(send(request("jobs")), JobList.class).jobs();
  }

  /** The job with this id, or else the latest with this name. */
  JobStatus find(String idOrName) {
    List<JobStatus> jobs = jobs();
    return jobs.stream()
        .filter(job -> job.id().equals(idOrName))
        .findFirst()
        .or(
            () ->
                jobs.stream()
                    .filter(job -> job.name().equals(idOrName))
                    .reduce((earlier, later) -> later))
        .orElseThrow(
            () ->
                new BadInputException(
                    "no job "
                        + BadInputException.quote(idOrName)
                        + " at "
                        + url
                        + "; see 'tierwise job list'"));
  }

  JobStatus status(String id) {
    return read(send(request("jobs/" + id)), JobStatus.class);
  }

  List<LogLine> logAfter(String id, long after) {
    return read(send(request("jobs/" + id + "/logs?after=" + after)), Log.class).lines();
  }

  JobStatus cancel(String id) {
    return read(
        send(request("jobs/" + id + "/cancel").POST(BodyPublishers.noBody())), JobStatus.class);
  }

  /** Downloads a job's policy, verifies it and writes it whole. */
  void export(String id, Path file) throws IOException {
    String text = send(request("jobs/" + id + "/policy"));
    PolicyFile.parseAny("the policy of job " + id, text);
    WholeFile.write(file, out -> out.write(text.getBytes(UTF_8)));
  }

  private HttpRequest.Builder request(String route) {
    return HttpRequest.newBuilder(URI.create(url + "/v1/" + route)).timeout(TIMEOUT);
  }

  private String send(HttpRequest.Builder request) {
    try {
      HttpResponse<InputStream> response =
          http.send(request.build(), HttpResponse.BodyHandlers.ofInputStream());
      try (InputStream in = response.body()) {
        String body = new String(in.readNBytes(LIMIT_ANSWER_BYTES), UTF_8);
        if (response.statusCode() / 100 != 2) {
          throw refusal(response.statusCode(), read(body, JsonNode.class).path("error"));
        }
        return body;
      }
    } catch (IOException e) {
      String cause =
          e instanceof java.net.ConnectException || e.getMessage() == null
              ? "nothing answers there"
              : e.getMessage();
      throw new UncheckedIOException(
          "cannot reach a cluster at "
              + url
              + ": "
              + cause
              + "; start one with 'tierwise cluster up', or give --url",
          e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("interrupted", e);
    }
  }

  private RuntimeException refusal(int status, JsonNode error) {
    String message =
        error.isTextual()
            ? error.asText().replaceAll("\\p{Cc}", "?")
            : url + " answered with HTTP status " + status;
    boolean usersFault = error.isTextual() && Set.of(400, 404, 413).contains(status);
    return usersFault ? new BadInputException(message) : new IllegalStateException(message);
  }

  private <T> T read(String body, Class<T> type) {
    try {
      return JSON.readValue(body, type);
    } catch (IOException e) {
      throw new UncheckedIOException(url + " does not answer as a Tierwise learner node does", e);
    }
  }
}
