package io.tierwise.edge.daemon;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.edge.access.LocalPeers;
import io.tierwise.edge.device.Extent;
import io.tierwise.edge.media.DetachResult;
import io.tierwise.edge.media.VolumeFiles;
import io.tierwise.edge.volume.ManagedVolume;
import io.tierwise.edge.volume.NewVolume;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.policies.core.Json;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.SocketException;
import java.net.URL;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The daemon that serves a volume, as other processes on its host reach it. When a tier is attached
 * or detached, the daemon keeps its policy if that fits the new tiers.
 */
public final class RunningDaemon implements ManagedVolume {
  private static final int ANSWER_MILLIS = 5_000;
  private static final int FLUSH_MILLIS = 300_000;
  private static final int UNTIL_DONE = 0;

  private final ControlServer.Address address;

  /** The owner of the file that gave the address. */
  private final long uid;

  private RunningDaemon(ControlServer.Address address, long uid) {
    this.uid = uid;
    this.address = address;
  }

  /** Empty if no daemon answers; a killed one leaves its file behind. */
  public static Optional<RunningDaemon> find(Path folder) {
    try {
      Path file = folder.resolve(VolumeFiles.ADDRESS);
      RunningDaemon daemon =
          new RunningDaemon(
              Json.LENIENT.readValue(file.toFile(), ControlServer.Address.class),
              Integer.toUnsignedLong((Integer) Files.getAttribute(file, "unix:uid")));
      daemon.status();
      return Optional.of(daemon);
    } catch (IOException | BadInputException notRunning) {
      return Optional.empty();
    }
  }

  @Override
  public VolumeStatus status() throws IOException {
    return call("/status", Map.of(), ANSWER_MILLIS);
  }

  /** Empty unless it follows a registry's policy. */
  public Optional<Following> following() throws IOException {
    JsonNode following = exchange("/status", Map.of(), ANSWER_MILLIS).get(ControlServer.FOLLOWING);
    return following == null
        ? Optional.empty()
        : Optional.of(Json.LENIENT.treeToValue(following, Following.class));
  }

  /** Starts sending every page home. They stay there until a policy is set. */
  @Override
  public void drain() throws IOException {
    call("/drain", Map.of(), ANSWER_MILLIS);
  }

  @Override
  public void commit() throws IOException {
    call("/flush", Map.of(), FLUSH_MILLIS);
  }

  /** A file's path must be absolute, since the daemon has its own working folder. */
  public VolumeStatus use(String nameOrFile, Map<String, String> settings) throws IOException {
    return call("/policy", new ChosenPolicy.Choice(nameOrFile, settings), FLUSH_MILLIS);
  }

  @Override
  public List<Extent> lostRanges() throws IOException {
    return List.of(
        Json.LENIENT.treeToValue(exchange("/lost", Map.of(), FLUSH_MILLIS), Extent[].class));
  }

  @Override
  public List<Extent> dirtyRanges() throws IOException {
    return List.of(
        Json.LENIENT.treeToValue(exchange("/dirty", Map.of(), FLUSH_MILLIS), Extent[].class));
  }

  @Override
  public void acceptOldData() throws IOException {
    call("/accept", Map.of(), FLUSH_MILLIS);
  }

  @Override
  public void store(Map<String, String> settings) throws IOException {
    call("/set", settings, FLUSH_MILLIS);
  }

  @Override
  public void attach(NewVolume.Tier tier, int position, boolean force) throws IOException {
    call(
        "/attach",
        new ControlServer.Attach(
            tier.path().toAbsolutePath().toString(), tier.bytes(), position, force),
        UNTIL_DONE);
  }

  @Override
  public DetachResult detach(Path tier, boolean lost) throws IOException {
    return Json.LENIENT.treeToValue(
        exchange(
            "/detach",
            new ControlServer.Detach(tier.toAbsolutePath().toString(), lost),
            UNTIL_DONE),
        DetachResult.class);
  }

  @Override
  public void grow(long bytes, boolean adopt, boolean force) throws IOException {
    call("/grow", new ControlServer.Grow(bytes, adopt, force), UNTIL_DONE);
  }

  @Override
  public void calibrate() throws IOException {
    call("/calibrate", Map.of(), UNTIL_DONE);
  }

  /** The file that it is recording requests to. */
  public Optional<String> recording() throws IOException {
    return exchange("/status", Map.of(), ANSWER_MILLIS)
        .optional(ControlServer.RECORDING)
        .map(JsonNode::asText);
  }

  /** Starts recording to a file, or with null stops. */
  public void record(@Nullable Path file) throws IOException {
    String path = file == null ? "" : file.toAbsolutePath().toString();
    call("/record", new ControlServer.Recorded(path), FLUSH_MILLIS);
  }

  private VolumeStatus call(String route, Object body, int timeoutMillis) throws IOException {
    return Json.LENIENT.treeToValue(exchange(route, body, timeoutMillis), VolumeStatus.class);
  }

  private JsonNode exchange(String route, Object body, int timeoutMillis) throws IOException {
    InetSocketAddress server =
        new InetSocketAddress(InetAddress.getLoopbackAddress(), address.port());
    // By its number, since "localhost" may also be another address, whose port is free.
    String host = server.getAddress().getHostAddress();
    URL url = new URL("http", host, address.port(), route);
    HttpURLConnection http = (HttpURLConnection) url.openConnection(Proxy.NO_PROXY);
    try {
      // Once a daemon has been killed, any user can take its port and answer for it.
      LocalPeers.HOST.checkServer(server, uid);
      http.setConnectTimeout(ANSWER_MILLIS);
      http.setReadTimeout(timeoutMillis);
      http.setRequestProperty(ControlServer.TOKEN_HEADER, address.token());
      http.setDoOutput(true);
      Json.LENIENT.writeValue(http.getOutputStream(), body);
      if (http.getResponseCode() == 200) {
        return Json.LENIENT.readValue(http.getInputStream(), JsonNode.class);
      }
      InputStream error = http.getErrorStream();
      String message =
          error == null ? "the daemon refused" : new String(error.readNBytes(1 << 12), UTF_8);
      if (http.getResponseCode() == 400) {
        throw new BadInputException(message);
      }
      throw new IOException(message);
    } catch (SocketException e) {
      throw new IOException("the daemon has stopped", e);
    } finally {
      http.disconnect();
    }
  }
}
