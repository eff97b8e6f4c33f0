package io.tierwise.cluster.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.time.Duration;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

class PostgresStoreTest extends StoreContract {
  private static Postgres server;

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
    return server.fresh();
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
      new Database(database.address()).close();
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
  void aWrongPasswordIsRefusedAtOnceAndNotShown() {
    assertThatThrownBy(() -> new Database(server.address("public", "hunter2")))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("password authentication failed")
        .hasMessageNotContaining("hunter2");
  }
}
