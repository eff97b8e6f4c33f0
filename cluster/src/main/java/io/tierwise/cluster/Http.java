package io.tierwise.cluster;

import io.javalin.Javalin;
import io.javalin.http.Context;
import io.javalin.http.HttpResponseException;
import io.javalin.util.JavalinException;
import io.prometheus.client.exporter.common.TextFormat;
import io.tierwise.storage.input.BadInputException;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

/** A node's HTTP port: metrics on every node, and the API on learners. */
final class Http {
  private static final Pattern NUMERIC_HOST =
      Pattern.compile("\\d{1,3}(\\.\\d{1,3}){3}|\\[[\\p{XDigit}:.]+]");

  private Http() {}

  static Javalin start(NodeSettings settings, Metrics metrics, Api api) {
    Javalin server =
        Javalin.create(
            config -> {
              config.startup.showJavalinBanner = false;
              config.startup.startupWatcherEnabled = false;
              config.routes.before(call -> guard(call, settings.host()));
              config.routes.get(
                  "/metrics",
                  call -> call.contentType(TextFormat.CONTENT_TYPE_004).result(metrics.scrape()));
              if (settings.roles().contains(Role.LEARNER)) {
                api.addTo(config.routes);
              } else {
                config.routes.before(
                    "/v1/*",
                    call -> {
                      throw new Refusal(
                          404, "this is an environment node; only learner nodes serve the API");
                    });
              }
              config.routes.exception(Refusal.class, (e, call) -> refuse(call, e.status(), e));
              config.routes.exception(BadInputException.class, (e, call) -> refuse(call, 400, e));
              config.routes.exception(
                  HttpResponseException.class, (e, call) -> refuse(call, e.getStatus(), e));
              config.routes.exception(Exception.class, (e, call) -> refuse(call, 500, e));
            });
    try {
      return server.start(settings.host(), settings.httpPort());
    } catch (JavalinException e) {
      throw new BadInputException(
          "cannot listen on "
              + settings.host()
              + ":"
              + settings.httpPort()
              + "; choose another with --http-port",
          e);
    }
  }

  /**
   * Keeps web pages out. One can send requests to loopback from its own origin, or point its own
   * DNS name here; it cannot choose these two headers.
   */
  private static void guard(Context call, String ownHost) {
    call.header("X-Content-Type-Options", "nosniff");
    String authority = Objects.requireNonNullElse(call.header("Host"), "").toLowerCase(Locale.ROOT);
    String host = authority.replaceFirst(":\\d+$", "");
    if (!host.equals(ownHost)
        && !host.equals("localhost")
        && !NUMERIC_HOST.matcher(host).matches()) {
      throw new Refusal(
          403, "address this node as " + ownHost + ", not " + BadInputException.quote(host));
    }
    String origin = call.header("Origin");
    if (origin != null && !origin.equalsIgnoreCase("http://" + authority)) {
      throw new Refusal(403, "requests from pages of another origin are refused");
    }
  }

  private static void refuse(Context call, int status, Exception cause) {
    call.status(status)
        .json(Map.of("error", Objects.requireNonNullElse(cause.getMessage(), cause.toString())));
  }
}
