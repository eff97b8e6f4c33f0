package io.tierwise.edge.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.tierwise.edge.volume.Volume;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.jspecify.annotations.Nullable;

/**
 * Takes the {@code volume} commands for a running daemon, on loopback. Its port and a token are in
 * a file of the volume's folder that only the daemon's user can read.
 */
final class ControlServer implements AutoCloseable {
  static final String FILE = "daemon.json";
  static final String TOKEN_HEADER = "Tierwise-Token";

  static final String FOLLOWING = "following";
  private static final int LIMIT_BODY_BYTES = 1 << 16;

  /** The content of {@link #FILE}. */
  record Address(int port, String token) {}

  /** A request to change the policy. */
  record PolicyChange(String policy, Map<String, String> settings) {}

  private final ObjectMapper json = new ObjectMapper();
  private final String token = UUID.randomUUID().toString();
  private final ExecutorService threads = Executors.newFixedThreadPool(2);
  private final Path file;
  private final Volume volume;
  private final PolicySource policies;
  private final @Nullable Follower follower;
  private final HttpServer http;

  ControlServer(Path folder, Volume volume, PolicySource policies, @Nullable Follower follower)
      throws IOException {
    this.follower = follower;
    this.file = folder.resolve(FILE);
    this.volume = volume;
    this.policies = policies;
    http = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 16);
    http.setExecutor(threads);
    http.createContext("/", this::handle);
    Files.deleteIfExists(file);
    Files.createFile(
        file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    Files.write(file, json.writeValueAsBytes(new Address(http.getAddress().getPort(), token)));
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
        obey(
            exchange.getRequestURI().getPath(),
            exchange.getRequestBody().readNBytes(LIMIT_BODY_BYTES));
        ObjectNode status = json.valueToTree(volume.status());
        if (follower != null) {
          status.putPOJO(FOLLOWING, follower.status());
        }
        reply = json.writeValueAsBytes(status);
      } catch (BadInputException | IOException e) {
        code = e instanceof BadInputException ? 400 : 500;
        reply = String.valueOf(e.getMessage()).getBytes(UTF_8);
      }
      exchange.sendResponseHeaders(code, reply.length);
      exchange.getResponseBody().write(reply);
    }
  }

  private void obey(String route, byte[] body) throws IOException {
    switch (route) {
      case "/status" -> {}
      case "/drain" -> volume.setDraining(true);
      case "/flush" -> volume.flush();
      case "/policy" -> {
        PolicyChange change = json.readValue(body, PolicyChange.class);
        if (follower != null && change.policy().equals("follow")) {
          Fields.of("--set", change.settings()).rejectUnknown();
          follower.resume();
        } else {
          policies.use(change.policy(), change.settings());
        }
        volume.setDraining(false);
      }
      default -> throw new BadInputException("the running daemon does not know this command");
    }
  }

  @Override
  public void close() throws IOException {
    // Never shutdownNow: an interrupt inside a flush would close the volume's files.
    threads.shutdown();
    http.stop(0);
    Files.deleteIfExists(file);
  }
}
