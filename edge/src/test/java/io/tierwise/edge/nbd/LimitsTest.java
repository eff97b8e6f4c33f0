package io.tierwise.edge.nbd;

import static io.tierwise.edge.nbd.TestClient.FLUSH;
import static io.tierwise.edge.nbd.TestClient.READ;
import static io.tierwise.edge.nbd.TestClient.WRITE;
import static io.tierwise.edge.nbd.TestClient.header;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class LimitsTest extends ServerFixture {
  private static final Duration SHORT = Duration.ofMillis(300);
  private static final Duration LONG = Duration.ofSeconds(30);

  @Test
  void aSilentClientLosesItsPlace() throws Exception {
    NbdServer server = serve(new Limits(1, 0, 1, SHORT, LONG, LONG));
    assertThat(connect(server).drain()).isEqualTo(18);
    await(() -> server.connections() == 0);
  }

  @Test
  void clientsPastTheLimitAreTurnedAway() throws IOException {
    NbdServer server = serve(new Limits(1, 0, 1, LONG, LONG, LONG));
    TestClient first = connect(server).go();
    assertThat(connect(server).drain()).isZero();
    assertThat(first.call(FLUSH, 0, 0, 0)).isZero();
  }

  @Test
  void stalledClientsGiveUpMemoryThatAnotherNeeds() throws Exception {
    NbdServer server = serve(new Limits(8, 8, 1, LONG, SHORT, LONG));
    TestClient deaf = connect(server).go();
    assertThat(deaf.call(READ, 0, 0, LARGEST)).isZero();
    TestClient halfSent = connect(server).go();
    halfSent.send(header(WRITE, 0, 1, 0, LARGEST));
    halfSent.send(new byte[LARGEST - 1]);
    assertThat(connect(server).go().read(0, 1 << 20)).hasSize(1 << 20);
    assertThat(deaf.drain()).isLessThan(LARGEST);
    assertThat(halfSent.drain()).isZero();
    assertThat(device.calls).containsExactly("read", "read");
  }

  @Test
  void aPausedClientThatHindersNobodyIsKept() throws Exception {
    TestClient client = connect(serve(new Limits(8, 8, 1, LONG, Duration.ofMillis(1), LONG))).go();
    assertThat(client.call(READ, 0, 0, LARGEST)).isZero();
    Thread.sleep(SHORT.toMillis());
    assertThat(client.in.readNBytes(LARGEST).length).isEqualTo(LARGEST);
  }

  @Test
  void closingAnswersRequestsInFlight() throws Exception {
    NbdServer server = serve();
    CountDownLatch inside = new CountDownLatch(1);
    device.hook =
        offset -> {
          inside.countDown();
          Thread.sleep(SHORT.toMillis());
        };
    TestClient client = connect(server).go();
    client.send(header(FLUSH, 0, 9, 0, 0));
    inside.await();
    server.close();
    assertThat(device.calls).containsExactly("flush");
    assertThat(client.reply()).isEqualTo(new TestClient.Reply(0, 9));
  }

  @Test
  void closingDoesNotWaitForAClientThatNeverReads() throws IOException {
    NbdServer server = serve(new Limits(8, 8, 1, LONG, LONG, SHORT));
    assertThat(connect(server).go().call(READ, 0, 0, LARGEST)).isZero();
    server.close();
    assertThat(server.connections()).isZero();
  }

  @Test
  void aServerThatIsStoppingAnswersNoRequestWithAnError() throws Exception {
    NbdServer server = serve();
    TestClient client = connect(server);
    Thread closing = new Thread(server::close);
    try (client) {
      client.go();
      closing.start();
      assertThatThrownBy(
              () -> {
                while (client.write(0, 0, new byte[1]) == 0) {}
              })
          .isInstanceOf(IOException.class);
    }
    closing.join();
  }
}
