package io.tierwise.cluster.registry;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.cluster.canary.LatencySummary;
import io.tierwise.cluster.model.ApiException;
import io.tierwise.cluster.store.Database;
import io.tierwise.cluster.store.Sql;
import io.tierwise.edge.daemon.Measured;
import io.tierwise.edge.daemon.ReportKey;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.guard.GuardEstimate;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.jdbi.v3.core.Handle;
import org.jspecify.annotations.Nullable;

/** The latest report of each following daemon. Safe from any thread. */
public final class Daemons {
  public static final int LIMIT_DAEMONS = 20_000;
  static final long SILENT_MILLIS = Duration.ofMinutes(3).toMillis();
  private static final long FORGOTTEN_MILLIS = Duration.ofDays(7).toMillis();

  /** A report's weight in a daemon's past falls by a factor of e in this time. */
  private static final double PAST_SECONDS = 3600;

  private record Stored(
      boolean isInCanary, long seenMillis, LatencySummary past, LatencySummary trial) {}

  private final Database database;
  private final int limit;

  public Daemons(Database database, int limit) {
    this.database = database;
    this.limit = limit;
  }

  public List<DaemonStatus> all() {
    return database.read(
        handle ->
            handle
                .select(
                    "SELECT daemons.*, <now> - seen AS age, COALESCE(assigned, current_version) AS"
                        + " due FROM daemons LEFT JOIN policies USING (name) WHERE seen > <now> - ?"
                        + " ORDER BY name, host, volume, id",
                    FORGOTTEN_MILLIS)
                .map((row, context) -> status(row))
                .list());
  }

  private static DaemonStatus status(ResultSet row) throws SQLException {
    String guard = row.getString("guard");
    String measured = row.getString("measured");
    return new DaemonStatus(
        row.getString("id"),
        row.getString("name"),
        row.getObject("version") == null ? null : row.getInt("version"),
        row.getString("policy"),
        row.getString("host"),
        row.getString("volume"),
        row.getString("error"),
        Instant.ofEpochSecond(row.getLong("seen") / 1000).toString(),
        row.getLong("age") > SILENT_MILLIS,
        guard == null ? null : Sql.parse(guard, GuardEstimate.class),
        row.getObject("due") == null ? null : row.getInt("due"),
        measured == null ? null : Sql.parse(measured, Measured.class));
  }

  public void report(String id, JsonNode body) {
    if (ReportKey.guards(id) && !ReportKey.idOf(body.path("key").asText()).equals(id)) {
      throw new ApiException(403, "this id is another daemon's: the report lacks its key");
    }
    DaemonReport report = DaemonReport.read(body);
    if (!database.write(handle -> update(handle, id, report))) {
      database.exclusively(
          handle -> {
            if (ReportKey.guards(id)) {
              forgetKeyless(handle, body);
            }
            makeRoom(handle);
            handle.execute(
                "INSERT INTO daemons (id, name, seen) VALUES (?, ?, 0) ON CONFLICT (id) DO NOTHING",
                id,
                report.name());
            return update(handle, id, report);
          });
    }
  }

  /** Reads the column {@code past} or {@code trial}. */
  static LatencySummary summary(@Nullable String json) {
    return json == null ? LatencySummary.EMPTY : Sql.parse(json, LatencySummary.class);
  }

  /** Returns false if the daemon is not listed. */
  private static boolean update(Handle handle, String id, DaemonReport report) {
    Measured measured = report.measured();
    int rows =
        handle
            .createUpdate(
                "UPDATE daemons SET assigned = CASE WHEN name = :name THEN assigned END, name ="
                    + " :name, version = :version, failed = :failed, policy = :policy, host ="
                    + " :host, volume = :volume, error = :error, guard = :guard, measured ="
                    + " :measured, seen = <now> WHERE id = :id")
            .bind("id", id)
            .bind("name", report.name())
            .bind("version", report.version())
            .bind("failed", report.failed())
            .bind("policy", report.policy())
            .bind("host", report.host())
            .bind("volume", report.volume())
            .bind("error", report.error())
            .bind("guard", report.guard() == null ? null : Json.text(report.guard()))
            .bind("measured", measured == null ? null : Json.text(measured))
            .execute();
    if (rows > 0 && measured != null) {
      summarise(handle, id, report, measured.seconds());
    }
    return rows > 0;
  }

  /**
   * Adds a report to the daemon's past, or to its trial while it is in a canary. It counts only if
   * the daemon runs the version that it should.
   */
  private static void summarise(Handle handle, String id, DaemonReport report, double seconds) {
    Optional<Stored> stored =
        handle
            .select(
                "SELECT assigned, seen, past, trial FROM daemons JOIN policies USING (name) WHERE"
                    + " id = ? AND version = COALESCE(assigned, current_version)",
                id)
            .map(
                (row, context) ->
                    new Stored(
                        row.getObject(1) != null,
                        row.getLong(2),
                        summary(row.getString(3)),
                        summary(row.getString(4))))
            .findOne();
    if (stored.isEmpty()) {
      return;
    } else if (!stored.get().isInCanary()) {
      LatencySummary past = stored.get().past().faded(Math.exp(-seconds / PAST_SECONDS));
      handle.execute("UPDATE daemons SET past = ? WHERE id = ?", Json.text(report.addTo(past)), id);
      return;
    }
    long beganMillis = stored.get().seenMillis() - Math.round(1000 * seconds);
    if (new Canaries(handle)
        .running(report.name())
        .map(PolicyVersion::canary)
        .filter(canary -> canary.hasSettledAt(beganMillis))
        .isPresent()) {
      handle.execute(
          "UPDATE daemons SET trial = ? WHERE id = ?",
          Json.text(report.addTo(stored.get().trial())),
          id);
    }
  }

  /** Before its upgrade, the same daemon reported without a key and under its volume's id. */
  private static void forgetKeyless(Handle handle, JsonNode report) {
    Sql.texts(
            handle,
            "SELECT id FROM daemons WHERE host = ? AND volume = ?",
            report.path("host").asText(),
            report.path("volume").asText())
        .stream()
        .filter(id -> !ReportKey.guards(id))
        .forEach(id -> handle.execute("DELETE FROM daemons WHERE id = ?", id));
  }

  private void makeRoom(Handle handle) {
    if (Sql.number(handle, "SELECT COUNT(*) FROM daemons") >= limit
        && handle.execute(
                "DELETE FROM daemons WHERE id IN"
                    + " (SELECT id FROM daemons WHERE <now> - seen > ? ORDER BY seen LIMIT 1)",
                SILENT_MILLIS)
            == 0) {
      throw new ApiException(429, "the registry lists at most " + limit + " daemons");
    }
  }
}
