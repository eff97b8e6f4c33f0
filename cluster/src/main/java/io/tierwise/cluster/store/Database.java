package io.tierwise.cluster.store;

import static java.util.Objects.requireNonNull;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.internal.Internal;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.sql.SQLException;
import java.util.function.Function;
import java.util.regex.Pattern;
import javax.sql.DataSource;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.exception.FlywayValidateException;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.Jdbi;
import org.jdbi.v3.core.JdbiException;

/**
 * The one JDBC store of a cluster's learners, migrated to this release's schema at its first use.
 * In SQL, {@code <now>} is the database's clock in milliseconds, so that hosts' clocks need not
 * agree. Safe from any thread; every call may throw {@link StoreUnavailableException}.
 */
public final class Database implements AutoCloseable {
  private static final int CONNECTIONS = 6;
  private static final int LIMIT_WAIT_MILLIS = 3000;

  /** PostgreSQL's states for a server that cannot be reached, is starting or is full. */
  private static final Pattern PASSING = Pattern.compile("(08(?!004)|53|57P).*");

  private final StoreAddress address;
  private final DataSource pool;
  private final Runnable closing;
  private final Jdbi jdbi;
  private volatile boolean migrated;

  /**
   * Refuses a store that can never be used, such as a damaged file or a wrong password. A server
   * that is down is tried again at each call.
   */
  public Database(StoreAddress address) {
    this(address, new HikariDataSource(config(address)));
  }

  private Database(StoreAddress address, HikariDataSource pool) {
    this(
        address,
        pool,
        pool::close,
        address.file() == null
            ? "CAST(EXTRACT(EPOCH FROM clock_timestamp()) * 1000 AS BIGINT)"
            : "CAST(unixepoch('subsec') * 1000 AS BIGINT)");
  }

  /** On any connections, with this SQL for the clock. */
  @Internal
  public Database(StoreAddress address, DataSource pool, Runnable closing, String now) {
    this.address = address;
    this.pool = pool;
    this.closing = closing;
    jdbi = Jdbi.create(pool).define("now", now);
    try {
      migrate();
    } catch (IOException | FlywayException e) {
      if (!isPassing(e)) {
        closing.run();
        throw new BadInputException(address + ": cannot be the job store: " + reason(e));
      }
    }
  }

  StoreAddress address() {
    return address;
  }

  /** Runs statements outside a transaction. */
  public <T> T read(Function<Handle, T> work) {
    try {
      if (!migrated) {
        migrate();
      }
      return jdbi.withHandle(work::apply);
    } catch (IOException | FlywayException | JdbiException e) {
      throw new StoreUnavailableException(address, reason(e));
    }
  }

  /** Runs a transaction, which is on stable storage when this returns. */
  public <T> T write(Function<Handle, T> work) {
    return read(handle -> handle.inTransaction(work::apply));
  }

  /** Runs a transaction while no other exclusive one runs, on any learner. */
  public <T> T exclusively(Function<Handle, T> work) {
    return write(
        handle -> {
          handle.execute("UPDATE store SET id = id");
          return work.apply(handle);
        });
  }

  @Override
  public void close() {
    closing.run();
  }

  private void migrate() throws IOException {
    // Flyway takes no lock on SQLite, and a file lock is the whole process's.
    synchronized (Database.class) {
      Path file = address.file();
      try (FileChannel lock = file == null ? null : openLock(file)) {
        if (lock != null) {
          lock.lock();
        }
        Flyway.configure()
            .dataSource(pool)
            .locations("classpath:io/tierwise/cluster/store")
            .table("migrations")
            .ignoreMigrationPatterns(new String[0])
            .load()
            .migrate();
        migrated = true;
      }
    }
  }

  private static FileChannel openLock(Path file) throws IOException {
    Files.createDirectories(requireNonNull(file.getParent()));
    return FileChannel.open(
        Path.of(file + ".lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
  }

  private static HikariConfig config(StoreAddress address) {
    HikariConfig config = new HikariConfig();
    config.setJdbcUrl(address.url());
    config.setMaximumPoolSize(CONNECTIONS);
    config.setMinimumIdle(0);
    config.setConnectionTimeout(LIMIT_WAIT_MILLIS);
    config.setValidationTimeout(1000);
    config.setInitializationFailTimeout(-1);
    if (address.file() == null) {
      config.setPassword(address.password());
      config.addDataSourceProperty("connectTimeout", "2");
      config.addDataSourceProperty("socketTimeout", "15");
      // A learner that is cut off in a transaction must not keep its locks.
      config.setConnectionInitSql("SET idle_in_transaction_session_timeout = '5s'");
    } else {
      config.addDataSourceProperty("journal_mode", "WAL");
      config.addDataSourceProperty("synchronous", "FULL");
      config.addDataSourceProperty("foreign_keys", "true");
      config.addDataSourceProperty("transaction_mode", "IMMEDIATE");
      config.addDataSourceProperty("busy_timeout", "15000");
    }
    return config;
  }

  private boolean isPassing(Exception failure) {
    SQLException sql = ExceptionUtils.throwableOfType(failure, SQLException.class);
    return address.file() == null
        && sql != null
        && (sql.getSQLState() == null || PASSING.matcher(sql.getSQLState()).matches());
  }

  /** The driver's own words: those of the layers above it quote statements, values and URLs. */
  private static String reason(Exception failure) {
    if (failure instanceof FlywayValidateException) {
      return "a later release has migrated it";
    } else if (failure instanceof IOException) {
      return "its folder cannot be written";
    }
    Throwable deepest = failure;
    for (Throwable cause : ExceptionUtils.getThrowableList(failure)) {
      deepest = cause instanceof SQLException ? cause : deepest;
    }
    return String.valueOf(deepest.getMessage())
        .lines()
        .findFirst()
        .orElse("")
        .replaceAll("(jdbc:\\S*?)\\?\\S*", "$1");
  }
}
