package io.tierwise.cluster.node;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.swagger.v3.parser.OpenAPIV3Parser;
import io.swagger.v3.parser.core.models.ParseOptions;
import io.tierwise.cluster.config.NodeSettings;
import io.tierwise.cluster.model.Role;
import io.tierwise.cluster.registry.Rollback;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.edge.remote.ApiResponse;
import io.tierwise.edge.remote.Credentials;
import io.tierwise.environments.bandwidth.FlowResult;
import io.tierwise.environments.catalogue.JobReader;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.VolumeRef;
import io.tierwise.environments.mdp.MeanReturn;
import io.tierwise.environments.schedule.ScheduleScore;
import io.tierwise.storage.sim.Timing;
import java.io.IOException;
import java.lang.reflect.RecordComponent;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.OffsetDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Holds the description to the server: its routes, and the keys and types of its answers. */
class OpenApiTest {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final HttpClient HTTP =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @TempDir static Path folder;
  private static Node node;
  private static JsonNode description;

  private final Map<String, String> pathValues = new HashMap<>();
  private final Set<String> called = new TreeSet<>();

  @BeforeAll
  static void start() throws Exception {
    node =
        Node.start(
            new NodeSettings(
                Set.of(Role.values()),
                NodeSettings.LOOPBACK,
                0,
                0,
                List.of(),
                false,
                null,
                null,
                NodeSettings.DEFAULT_SLOTS,
                null),
            DataFolder.claim(folder.resolve("node")),
            Clock.systemUTC(),
            event -> {});
    await()
        .atMost(Duration.ofMinutes(1))
        .until(() -> send("GET", "/readyz", new byte[0]).statusCode() == 200);
    description = JSON.readTree(send("GET", "/openapi.json", new byte[0]).body());
  }

  @AfterAll
  static void stop() {
    node.close();
  }

  @Test
  void itIsValid() {
    ParseOptions options = new ParseOptions();
    options.setValidateInternalRefs(true);
    assertThat(
            new OpenAPIV3Parser().readContents(description.toString(), null, options).getMessages())
        .isEmpty();
  }

  @Test
  void itListsExactlyTheServersRoutes() {
    assertThat(node.http().unsafe.internalRouter.allHttpHandlers())
        .filteredOn(handler -> handler.endpoint.method.isHttpMethod())
        .map(handler -> handler.endpoint.method.name() + " " + handler.endpoint.path)
        .containsExactlyInAnyOrderElementsOf(operations());
  }

  @Test
  void everyRouteAnswersAsItSays() throws Exception {
    StringBuilder trace = new StringBuilder();
    for (int i = 0; i < 400; i++) {
      trace.append(
          "%d,h,0,%s,%d,4096,0\n"
              .formatted(i * 1000, i % 3 == 0 ? "Write" : "Read", i * i % 97 * 4096));
    }
    Files.writeString(folder.resolve("a.csv"), trace);
    JobFile job =
        JobReader.read(
            Files.writeString(
                folder.resolve("job.yaml"),
                "trace: a.csv\nrequests: 2000\nrequestsPerSecond: 1000\ncheckpointEvery: 500"));
    pathValues.putAll(
        Map.of(
            "file",
            "main.js",
            "name",
            "prod",
            "version",
            "1",
            "sha256",
            job.spec().traces().get(0).sha256()));
    call("PUT /v1/traces/{sha256}", Files.readAllBytes(job.packed().get(0).path()));

    String id = call("POST /v1/jobs", job.spec().format()).get("id").asText();
    pathValues.put("id", id);
    call("POST /v1/jobs/{id}/cancel");
    assertResultKeys(id, false);
    call("POST /v1/jobs/{id}/resume");
    callUntil("GET /v1/jobs/{id}", "/state", "succeeded");
    call("POST /v1/jobs/{id}/extend", "{\"requests\": 500}");
    callUntil("GET /v1/jobs/{id}", "/state", "succeeded");
    assertThat(call("GET /v1/jobs/{id}").at("/training/requests").asLong()).isBetween(2500L, 2999L);
    assertThat(JSON.treeToValue(call("GET /v1/jobs/{id}"), JobStatus.class).unit())
        .isEqualTo("requests");
    assertResultKeys(id, true);
    assertThat(call("GET /v1/jobs/{id}/history").at("/probe/scores")).isNotEmpty();
    for (String part : List.of("logs", "view", "policy", "tensorboard")) {
      call("GET /v1/jobs/{id}/" + part);
    }

    pathValues.put(
        "id",
        call("POST /v1/policies/{name}/promotions", "{\"job\": \"" + id + "\", \"force\": true}")
            .get("id")
            .asText());
    callUntil("GET /v1/promotions/{id}", "/state", "promoted");
    call("PUT /v1/daemons/{id}", "{\"name\": \"prod\", \"version\": 1}");

    String hss = JSON.readTree(job.spec().format()).get("hss").toString();
    TrialSpec trial =
        new TrialSpec(job.spec().traces(), hss, true, Timing.CLOSED, 0, "lru", Map.of(), 1, false);
    pathValues.put(
        "id", call("POST /v1/experiments", TrialSpec.format(List.of(trial))).get("id").asText());
    callUntil("GET /v1/experiments/{id}", "/ended/0/trial", "0");

    for (String operation : operations()) {
      if (operation.startsWith("GET") && !called.contains(operation)) {
        call(operation);
      }
    }
    pathValues.put("id", id);
    call("DELETE /v1/jobs/{id}");
    check(
        JSON.readTree(send("GET", "/v1/jobs/" + id, new byte[0]).body()),
        description.at("/components/schemas/Error"),
        "an error");
    // A rollback needs a second version. Its answer is among the records below.
    assertThat(operations())
        .filteredOn(operation -> !called.contains(operation))
        .containsExactly("POST /v1/policies/{name}/rollback");
  }

  /** A status has each task's list of results as a key of its own, also after a client read it. */
  private static void assertResultKeys(String id, boolean evaluated) throws IOException {
    ApiResponse response = new ApiConnection(node.url(), Credentials.NONE).get("jobs/" + id);
    JsonNode sent = response.as(JsonNode.class);
    String reprinted = JSON.writeValueAsString(response.as(JobStatus.class));

    assertThat(sent.has("verdict") && sent.has("coverage")).isEqualTo(evaluated);
    assertThat(keys(sent))
        .filteredOn(key -> !key.equals("verdict") && !key.equals("coverage"))
        .containsExactlyInAnyOrder(
            "id",
            "name",
            "task",
            "policy",
            "state",
            "error",
            "waiting",
            "submitted",
            "targetRequests",
            "unit",
            "training",
            "results",
            "schedules",
            "controllers",
            "returns",
            "owner",
            "attempt",
            "checkpoint",
            "sweep",
            "trials",
            "passedOver");
    assertThat(sent.get("results").isArray()).isTrue();
    assertThat(sent.get("results").isEmpty()).isNotEqualTo(evaluated);
    for (String other : List.of("schedules", "controllers", "returns")) {
      assertThat(sent.get(other)).hasToString("[]");
    }

    assertThat(JSON.readTree(reprinted)).isEqualTo(sent);
  }

  /** What the job above leaves empty. */
  @Test
  void otherRecordsHaveTheKeysThatItNames() {
    Map.of(
            "Volume",
            VolumeRef.class,
            "FlowResult",
            FlowResult.class,
            "Schedule",
            ScheduleScore.class,
            "Learner",
            JobStatus.Learner.class,
            "SweepTrial",
            JobStatus.Trial.class,
            "Return",
            MeanReturn.class,
            "PassedOver",
            JobStatus.PassedOver.class,
            "Rollback",
            Rollback.class)
        .forEach(
            (name, type) ->
                assertThat(type.getRecordComponents())
                    .extracting(RecordComponent::getName)
                    .containsExactlyElementsOf(
                        keys(description.at("/components/schemas/" + name + "/properties"))));
  }

  private static List<String> operations() {
    JsonNode paths = description.get("paths");
    return keys(paths).stream()
        .flatMap(
            path ->
                keys(paths.get(path)).stream()
                    .filter(key -> !key.equals("parameters"))
                    .map(method -> method.toUpperCase(Locale.ROOT) + " " + path))
        .toList();
  }

  private void callUntil(String operation, String pointer, String value) {
    await()
        .atMost(Duration.ofMinutes(2))
        .pollInSameThread()
        .until(() -> call(operation).at(pointer).asText(), value::equals);
  }

  private JsonNode call(String operation) throws Exception {
    return call(operation, "");
  }

  private JsonNode call(String operation, String body) throws Exception {
    return call(operation, body.getBytes(UTF_8));
  }

  private JsonNode call(String operation, byte[] body) throws Exception {
    called.add(operation);
    String[] parts = operation.split(" ", 2);
    String path =
        Pattern.compile("\\{(\\w+)}")
            .matcher(parts[1])
            .replaceAll(name -> pathValues.get(name.group(1)));
    HttpResponse<String> answer = send(parts[0], path, body);
    JsonNode promised =
        description
            .get("paths")
            .get(parts[1])
            .get(parts[0].toLowerCase(Locale.ROOT))
            .at("/responses/" + answer.statusCode());
    assertThat(promised.isObject())
        .as("%s: %d %s", operation, answer.statusCode(), answer.body())
        .isTrue();
    String type = answer.headers().firstValue("Content-Type").orElse("").replaceFirst(";.*", "");
    if (promised.has("content")) {
      assertThat(keys(promised.get("content"))).as(operation).containsAnyOf(type, "*/*");
    }
    if (!type.equals("application/json")) {
      return JSON.nullNode();
    }
    JsonNode json = JSON.readTree(answer.body());
    check(json, promised.get("content").get(type).get("schema"), operation);
    return json;
  }

  /** Stricter than a validator: an answer may have no key that its schema leaves out. */
  private static void check(JsonNode value, JsonNode schema, String where) {
    if (value.isNull()) {
      assertThat(schema.path("nullable").asBoolean()).as("%s is null", where).isTrue();
      return;
    } else if (schema.has("$ref") || schema.has("allOf")) {
      check(value, description.at(schema.findValue("$ref").asText().substring(1)), where);
      return;
    }
    String type = schema.get("type").asText();
    assertThat(
            value.isIntegralNumber() && type.equals("integer") ? type : value.getNodeType().name())
        .as(where)
        .isEqualToIgnoringCase(type);
    if (schema.has("enum")) {
      assertThat(schema.get("enum")).as(where).contains(value);
    } else if (schema.path("format").asText().equals("date-time")) {
      assertThat(OffsetDateTime.parse(value.asText())).as(where).isInThePast();
    } else if (schema.has("properties")) {
      assertThat(keys(value))
          .as(where)
          .isSubsetOf(keys(schema.get("properties")))
          .containsAll(schema.path("required").valueStream().map(JsonNode::asText).toList());
      keys(value)
          .forEach(
              key -> check(value.get(key), schema.get("properties").get(key), where + "." + key));
    }
    for (String inner : List.of("items", "additionalProperties")) {
      if (schema.has(inner)) {
        value.forEach(item -> check(item, schema.get(inner), where + "[]"));
      }
    }
  }

  private static List<String> keys(JsonNode object) {
    return object.properties().stream().map(Map.Entry::getKey).toList();
  }

  private static HttpResponse<String> send(String method, String path, byte[] body)
      throws Exception {
    return HTTP.send(
        HttpRequest.newBuilder(URI.create(node.url() + path))
            .method(method, HttpRequest.BodyPublishers.ofByteArray(body))
            .build(),
        HttpResponse.BodyHandlers.ofString());
  }
}
