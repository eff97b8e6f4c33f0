package io.tierwise.edge.nbd;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.net.URI;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EndpointTest extends ServerFixture {
  @Test
  void replacesAStaleSocketWithAPrivateOneAndRemovesIt(@TempDir Path folder) throws IOException {
    Path path = folder.resolve("a b&c");
    ServerSocketChannel.open(StandardProtocolFamily.UNIX)
        .bind(UnixDomainSocketAddress.of(path))
        .close();
    try (NbdServer server = start(new Endpoint.Unix(path))) {
      assertThat(server.uri()).isEqualTo("nbd+unix:///my%20disk?socket=" + folder + "/a%20b%26c");
      assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(path)))
          .isEqualTo("rw-------");
      assertRefused(new Endpoint.Unix(path), "another server");
      assertThat(path).exists();
    }
    assertThat(path).doesNotExist();
  }

  @Test
  void neverReplacesAnotherKindOfFile(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("file"), "data");
    assertRefused(new Endpoint.Unix(file), "not a socket");
    assertThat(file).hasContent("data");
  }

  @Test
  void refusesABusyPort() {
    int port = URI.create(serve().uri()).getPort();
    assertRefused(
        new Endpoint.Tcp(new InetSocketAddress(InetAddress.getLoopbackAddress(), port)),
        ":" + port);
  }

  private NbdServer start(Endpoint endpoint) {
    return NbdServer.start(device, "my disk", endpoint, null);
  }

  private void assertRefused(Endpoint endpoint, String reason) {
    assertThatThrownBy(() -> start(endpoint))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(reason);
  }
}
