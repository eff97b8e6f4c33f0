package io.tierwise.edge.remote;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ApiConnectionTest {
  private HttpServer server;

  private ApiConnection serve(HttpHandler handler) throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", handler);
    server.start();
    return ApiConnection.to(
        "http://127.0.0.1:" + server.getAddress().getPort(), Credentials.NONE.withToken("secret"));
  }

  @AfterEach
  void stop() {
    if (server != null) {
      server.stop(0);
    }
  }

  @Test
  void tokenIsNeverSentInTheClear() throws IOException {
    ApiConnection api =
        serve(
            exchange -> {
              exchange.sendResponseHeaders(200, 0);
              exchange
                  .getResponseBody()
                  .write(exchange.getRequestHeaders().entrySet().toString().getBytes(UTF_8));
              exchange.close();
            });
    assertThat(api.get("jobs").text()).contains("Host").doesNotContain("secret");
  }

  @Test
  void endlessAnswerIsCutOff() throws IOException {
    ApiConnection api =
        serve(
            exchange -> {
              exchange.sendResponseHeaders(200, 0);
              byte[] part = new byte[1 << 20];
              while (true) {
                exchange.getResponseBody().write(part);
              }
            });
    assertThatThrownBy(() -> api.get("jobs")).hasMessageContaining("answer is larger than");
  }

  @Test
  void tokenFileMayComeFromAnyEditorAndIsNeverQuoted(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("token"), "abc_123\r\n", StandardCharsets.UTF_16);
    assertThat(Credentials.readToken(file)).isEqualTo("abc_123");
    Files.writeString(file, "secret\nanother");
    assertThatThrownBy(() -> Credentials.readToken(file))
        .hasMessageStartingWith(file.toString())
        .hasMessageNotContaining("secret");
  }
}
