package io.tierwise.edge.nbd;

import static io.tierwise.edge.nbd.TestClient.exportQuery;
import static io.tierwise.edge.nbd.TestClient.option;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TlsTest extends ServerFixture {
  @TempDir Path folder;

  @Test
  void nothingIsOfferedBeforeTls() throws Exception {
    certify("rsa:2048");
    openssl("rsa -in server-key.pem -traditional -out server-key.pem");
    NbdServer server = closeLater(start(false));
    assertThat(server.uri()).startsWith("nbds://");
    TestClient client = connect(server).greet(3);
    for (int option : new int[] {3, 6, 7, 99}) {
      assertThat(client.ask(option, exportQuery("")).get(0).type()).isEqualTo(0x80000005);
    }
    client.send(option(1, new byte[0]));
    assertThat(client.drain()).isZero();
  }

  @Test
  void namesTheFileThatIsMissingOrWrong() throws Exception {
    assertRefused("server-cert.pem: no such file");
    certify("ec -pkeyopt ec_paramgen_curve:P-256");
    assertRefused("ca-cert.pem: no such file");
    Files.writeString(folder.resolve("ca-cert.pem"), "text");
    assertRefused("ca-cert.pem: holds no PEM certificate");
    openssl("genpkey -algorithm EC -pkeyopt ec_paramgen_curve:P-256 -out server-key.pem");
    assertRefused("server-key.pem: is not the key of server-cert.pem");
    Files.writeString(folder.resolve("server-key.pem"), "");
    assertRefused("server-key.pem: holds no unencrypted");
  }

  private NbdServer start(boolean verifyClients) {
    return NbdServer.start(device, "", ANY_PORT, new NbdTls(folder, verifyClients));
  }

  private void assertRefused(String reason) {
    assertThatThrownBy(() -> start(true))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(reason);
  }

  private void certify(String key) throws Exception {
    openssl(
        "req -x509 -nodes -subj /CN=localhost -keyout server-key.pem -out server-cert.pem -newkey "
            + key);
  }

  private void openssl(String arguments) throws Exception {
    Process process =
        new ProcessBuilder(("openssl " + arguments).split(" "))
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .start();
    String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(process.waitFor()).as(output).isZero();
  }
}
