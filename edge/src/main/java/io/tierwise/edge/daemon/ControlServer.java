package io.tierwise.edge.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.tierwise.edge.device.SpeedProbe;
import io.tierwise.edge.media.VolumeFiles;
import io.tierwise.edge.volume.NewVolume;
import io.tierwise.edge.volume.Volume;
import io.tierwise.policies.core.Json;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/**
 * Takes the {@code volume} commands for a running daemon, on loopback. Its port and a token are in
 * a file of the volume's folder that only the daemon's user can read.
 */
final class ControlServer implements AutoCloseable {
  static final String TOKEN_HEADER = "Tierwise-Token";

  static final String FOLLOWING = "following";
  static final String RECORDING = "recording";
  private static final int LIMIT_BODY_BYTES = 1 << 16;

  /** The content of {@link VolumeFiles#ADDRESS}. */
  record Address(int port, String token) {}

  /** A request to make the volume larger. */
  record Grow(long bytes, boolean adopt, boolean force) {}

  /** A request to record to a file, or with an empty path to stop. */
  record Recorded(String path) {}

  /** A request to attach a tier. */
  record Attach(String path, long bytes, int position, boolean force) {}

  /** A request to detach one. */
  record Detach(String path, boolean lost) {}

  private final String token = UUID.randomUUID().toString();
  private final ExecutorService threads = Executors.newFixedThreadPool(4);
  private final AddressFile file;
  private final TierChanges changes;
  private final Volume volume;
  private final PolicySource policies;
  private final ChosenPolicy chosen;
  private final Recording recording;
  private final @Nullable Follower follower;
  private final HttpServer http;

  ControlServer(
      Path folder,
      Volume volume,
      PolicySource policies,
      ChosenPolicy chosen,
      TierChanges changes,
      Recording recording,
      @Nullable Follower follower)
      throws IOException {
    this.follower = follower;
    this.file = new AddressFile(folder.resolve(VolumeFiles.ADDRESS));
    this.changes = changes;
    this.volume = volume;
    this.policies = policies;
    this.chosen = chosen;
    this.recording = recording;
    http = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 16);
    http.setExecutor(threads);
    http.createContext("/", this::handle);
    file.write(Json.MAPPER.writeValueAsBytes(new Address(http.getAddress().getPort(), token)));
    http.start();
  }

  private void handle(HttpExchange exchange) throws IOException {
    try (exchange) {
      String given = String.valueOf(exchange.getRequestHeaders().getFirst(TOKEN_HEADER));
      if (!MessageDigest.isEqual(given.getBytes(UTF_8), token.getBytes(UTF_8))) {
        exchange.sendResponseHeaders(403, -1);
        return;
      }
      int code = 200;
      byte[] reply;
      try {
        String route = exchange.getRequestURI().getPath();
        reply =
            Json.MAPPER.writeValueAsBytes(
                answer(route, exchange.getRequestBody().readNBytes(LIMIT_BODY_BYTES)));
      } catch (IOException | RuntimeException e) {
        code = e instanceof BadInputException ? 400 : 500;
        reply = String.valueOf(e.getMessage()).getBytes(UTF_8);
      }
      exchange.sendResponseHeaders(code, reply.length);
      exchange.getResponseBody().write(reply);
    }
  }

  private Object answer(String route, byte[] body) throws IOException {
    return switch (route) {
      case "/lost" -> volume.lostRanges();
      case "/dirty" -> volume.dirtyRanges();
      case "/detach" -> {
        Detach detach = Json.MAPPER.readValue(body, Detach.class);
        yield changes.change(() -> volume.detach(Path.of(detach.path()), detach.lost()));
      }
      default -> {
        execute(route, body);
        ObjectNode status = Json.MAPPER.valueToTree(volume.status());
        if (follower != null) {
          status.putPOJO(FOLLOWING, follower.status());
        }
        recording.file().ifPresent(file -> status.put(RECORDING, file.toString()));
        yield status;
      }
    };
  }

  private void execute(String route, byte[] body) throws IOException {
    switch (route) {
      case "/accept" -> volume.acceptOldData();
      case "/set" -> volume.store(Json.MAPPER.readerForMapOf(String.class).readValue(body));
      case "/attach" -> {
        Attach attach = Json.MAPPER.readValue(body, Attach.class);
        var tier = new NewVolume.Tier(Path.of(attach.path()), attach.bytes());
        changes.run(() -> volume.attach(tier, attach.position(), attach.force()));
      }
      case "/grow" -> {
        Grow grow = Json.MAPPER.readValue(body, Grow.class);
        changes.run(() -> volume.grow(grow.bytes(), grow.adopt(), grow.force()));
      }
      case "/calibrate" -> changes.run(() -> volume.calibrate(SpeedProbe.WHILE_SERVING));
      case "/record" -> record(Json.MAPPER.readValue(body, Recorded.class).path());
      case "/status" -> {}
      case "/drain" -> volume.setDraining(true);
      case "/flush" -> volume.commit();
      case "/policy" -> choose(Json.MAPPER.readValue(body, ChosenPolicy.Choice.class));
      default -> throw new BadInputException("the running daemon does not know this command");
    }
  }

  private void record(String path) throws IOException {
    if (path.isEmpty()) {
      recording.close();
    } else {
      recording.start(Path.of(path));
    }
  }

  private void choose(ChosenPolicy.Choice choice) {
    if (follower != null && choice.policy().equals("follow")) {
      Fields.of("--set", choice.settings()).rejectUnknown();
      follower.resume();
    } else {
      policies.use(choice.policy(), choice.settings());
      chosen.write(choice);
    }
    volume.setDraining(false);
  }

  @Override
  public void close() {
    // Never shutdownNow: an interrupt inside a flush would close the volume's files.
    threads.shutdown();
    http.stop(0);
    file.clear();
  }
}
