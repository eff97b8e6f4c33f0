package io.tierwise.cluster.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.tierwise.cluster.registry.Daemons;
import io.tierwise.cluster.registry.Fleet;
import io.tierwise.cluster.registry.Promotions;
import io.tierwise.cluster.registry.Rollback;
import io.tierwise.cluster.registry.Rollbacks;
import io.tierwise.cluster.registry.Versions;
import io.tierwise.cluster.store.Database;
import io.tierwise.edge.daemon.FollowSettings;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.core.Json;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/** The routes of docs/rollout.md. Called on the HTTP server's threads. */
public final class RegistryRoutes {
  private static final int LIMIT_PROMOTION_BYTES = 256 << 10;
  private static final int LIMIT_REPORT_BYTES = 16 << 10;

  private final Database database;
  private final Promotions promotions;
  private final Daemons daemons;

  public RegistryRoutes(Database database, Promotions promotions) {
    this.database = database;
    this.promotions = promotions;
    daemons = new Daemons(database, Daemons.LIMIT_DAEMONS);
  }

  public void addTo(RoutesConfig routes) {
    routes.get("/v1/policies", call -> call.json(Map.of("policies", read(Versions::all))));
    routes.get("/v1/policies/{name}/current", this::current);
    routes.get("/v1/policies/{name}/versions/{version}", this::download);
    routes.post("/v1/policies/{name}/promotions", this::promote);
    routes.post("/v1/policies/{name}/rollback", this::rollBack);
    routes.get("/v1/promotions/{id}", call -> call.json(promotions.find(path(call, "id"))));
    routes.get("/v1/daemons", this::fleet);
    routes.put("/v1/daemons/{id}", this::report);
  }

  private void current(Context call) {
    String name = path(call, "name");
    String daemon =
        new Value("", "daemon", Objects.requireNonNullElse(call.queryParam("daemon"), "none"))
            .as(FollowSettings::checkName);
    call.json(read(versions -> versions.assignedTo(name, daemon)));
  }

  private void fleet(Context call) {
    Map<String, String> query = new HashMap<>();
    call.queryParamMap().forEach((key, values) -> query.put(key, String.join(",", values)));
    call.json(Fleet.of(daemons.all(), Fields.of("the query", query)));
  }

  private void download(Context call) {
    int version = number(new Value("", "version", call.pathParam("version")));
    String text = read(versions -> versions.content(path(call, "name"), version));
    call.contentType("application/json").result(text.getBytes(UTF_8));
  }

  private void promote(Context call) throws IOException {
    Fields request = Yaml.parse("promotion", body(call, LIMIT_PROMOTION_BYTES));
    call.status(202).json(promotions.start(path(call, "name"), request));
  }

  private void rollBack(Context call) throws IOException {
    String name = path(call, "name");
    String body = body(call, LIMIT_REPORT_BYTES);
    Fields request = body.isBlank() ? new Fields("rollback") : Yaml.parse("rollback", body);
    Optional<Value> to = request.find("to");
    request.rejectUnknown();
    Rollback done =
        database.exclusively(
            handle -> {
              Rollbacks rollbacks = new Rollbacks(handle, name);
              if (to.isEmpty()) {
                return rollbacks.once();
              }
              return to.get().text().equalsIgnoreCase(Auto.NAME)
                  ? rollbacks.toAuto()
                  : rollbacks.to(number(to.get()));
            });
    call.json(done);
  }

  private void report(Context call) throws IOException {
    try {
      daemons.report(path(call, "id"), Json.MAPPER.readTree(body(call, LIMIT_REPORT_BYTES)));
    } catch (JsonProcessingException e) {
      throw new BadInputException("a daemon's report must be JSON", e);
    }
    call.status(204);
  }

  private <T> T read(Function<Versions, T> query) {
    return database.read(handle -> query.apply(new Versions(handle)));
  }

  private static String path(Context call, String key) {
    return new Value("", key, call.pathParam(key)).as(FollowSettings::checkName);
  }

  private static int number(Value version) {
    return (int) version.asLong(1, Integer.MAX_VALUE);
  }

  private static String body(Context call, int limitBytes) throws IOException {
    return RequestBody.text(call, "the body", limitBytes);
  }
}
