package io.tierwise.cluster.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.sql.DriverManager;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("slow")
class PostgresStoreTest extends StoreContract {
  private static Postgres server;

  private StoreAddress current;

  @BeforeAll
  static void startServer() throws IOException {
    server = new Postgres();
  }

  @AfterAll
  static void stopServer() throws IOException {
    if (server != null) {
      server.close();
    }
  }

  @Override
  StoreAddress address() throws Exception {
    current = server.fresh();
    return current;
  }

  @Test
  void anAcknowledgedJobAndItsLeaseOutliveACrashOfTheServer() throws IOException {
    String id = add("");
    Lease lease = take(id);
    server.crash();
    try {
      assertThatThrownBy(() -> lease.save(checkpoint(1)))
          .isInstanceOf(StoreUnavailableException.class)
          .hasMessageNotContaining("test-password");
      new Database(current, Clock.systemUTC()).close();
    } finally {
      server.start();
    }
    Awaitility.await()
        .atMost(Duration.ofMinutes(1))
        .ignoreException(StoreUnavailableException.class)
        .until(() -> lease.save(checkpoint(2)));
    assertThat(store.status(id).checkpoint().requests()).isEqualTo(2);
  }

  @Test
  void sessionsThatCannotWriteAreNotKept() throws Exception {
    server.setReadOnly(true);
    try {
      server.endSessions();
      Awaitility.await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(() -> assertThatThrownBy(() -> add("")).hasMessageContaining("read-only"));
    } finally {
      server.setReadOnly(false);
    }

    assertThat(store.status(add("")).state()).isEqualTo("queued");
  }

  @Test
  void ofSeveralHostsTheOneThatTakesWritesIsUsed() throws Exception {
    try (Postgres standby = new Postgres()) {
      standby.setReadOnly(true);
      String url = current.url().replace("//", "//127.0.0.1:" + standby.port() + ",");
      try (Database both =
          new Database(StoreAddress.parse(url, current.password()), Clock.systemUTC())) {
        int port =
            both.write(sql -> sql.select("SELECT inet_server_port()").mapTo(int.class).one());
        assertThat(port).isEqualTo(server.port());
      }
    }
  }

  @Test
  void aWrongPasswordIsRefusedAtOnceAndNotShown() {
    assertThatThrownBy(() -> new Database(server.address("public", "hunter2"), Clock.systemUTC()))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("password authentication failed")
        .hasMessageNotContaining("hunter2");
  }

  /** Longer than the pool's connections may idle in a transaction. */
  @Test
  void aMigrationThatTakesLongCompletes() throws Exception {
    StoreAddress address = current;
    try (var other = DriverManager.getConnection(address.url(), null, address.password());
        var sql = other.createStatement()) {
      sql.execute(
          "DELETE FROM migrations WHERE version IN ('4', '5'); DROP TABLE rollbacks; ALTER TABLE"
              + " jobs DROP volume_ids, DROP stopped_early; ALTER TABLE policies DROP"
              + " canary_version; ALTER TABLE daemons DROP measured, DROP failed, DROP assigned,"
              + " DROP past, DROP trial");
      other.setAutoCommit(false);
      sql.execute("LOCK jobs");
      var opening = CompletableFuture.supplyAsync(() -> new Database(address, Clock.systemUTC()));
      sql.execute("SELECT pg_sleep(7)");
      other.commit();

      opening.join().close();
    }

    assertThat(store.volumeIds(add(""))).isEmpty();
  }
}
