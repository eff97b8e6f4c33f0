package io.tierwise.cluster.registry;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.cluster.canary.LatencySummary;
import io.tierwise.edge.daemon.FollowSettings;
import io.tierwise.edge.daemon.Measured;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.policies.guard.SizeEstimate;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Value;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The body of a daemon's report, checked.
 *
 * @param failed a version that it could not run
 */
record DaemonReport(
    String name,
    @Nullable Integer version,
    @Nullable Integer failed,
    @Nullable String policy,
    @Nullable String host,
    @Nullable String volume,
    @Nullable String error,
    @Nullable GuardEstimate guard,
    @Nullable Measured measured) {
  private static final int LIMIT_TEXT = 500;
  private static final int LIMIT_SIZES = 16;
  private static final double LIMIT_AMOUNT = 1e18;

  /** Keys that it does not know are ignored, since a later release's daemon may say more. */
  static DaemonReport read(JsonNode report) {
    return new DaemonReport(
        new Value("", "name", report.path("name").asText("")).as(FollowSettings::checkName),
        version(report, "version"),
        version(report, "failed"),
        text(report, "policy"),
        text(report, "host"),
        text(report, "volume"),
        text(report, "error"),
        report.hasNonNull("guard") ? estimate(report.get("guard")) : null,
        report.hasNonNull("measured") ? measured(report.get("measured")) : null);
  }

  /** Adds this report's requests to a summary. */
  LatencySummary addTo(LatencySummary summary) {
    Double latencyUs = measured == null ? null : measured.meanLatencyUs();
    return measured == null || latencyUs == null || latencyUs <= 0
        ? summary
        : summary.plus(
            measured.requests(),
            latencyUs,
            guard != null && !guard.decider().equals(GuardEstimate.LEARNED));
  }

  private static Measured measured(JsonNode measured) {
    return new Measured(
        amount(measured, "seconds"),
        (long) amount(measured, "requests"),
        number(measured, "meanLatencyUs"),
        number(measured, "hitRate"),
        (long) amount(measured, "writtenBytesPerDay"),
        (long) amount(measured, "atRiskBytes"),
        measured.hasNonNull("sizing") ? sizing(measured.get("sizing")) : null);
  }

  private static SizeEstimate sizing(JsonNode sizing) {
    return new SizeEstimate(
        amount(sizing, "meanLatencyUs"),
        amount(sizing, "withoutFastTierUs"),
        sizing
            .path("curve")
            .valueStream()
            .limit(LIMIT_SIZES)
            .map(
                point ->
                    new SizeEstimate.Point(
                        amount(point, "multiple"),
                        (long) amount(point, "bytes"),
                        amount(point, "latencyUs")))
            .toList());
  }

  private static @Nullable Integer version(JsonNode report, String key) {
    return report.hasNonNull(key)
        ? (int) new Value("", key, report.get(key).asText()).asLong(1, Integer.MAX_VALUE)
        : null;
  }

  /** A number that is not negative, and is 0 if it is left out. */
  private static double amount(JsonNode report, String key) {
    double amount = Objects.requireNonNullElse(number(report, key), 0.0);
    if (amount < 0 || amount > LIMIT_AMOUNT) {
      throw new BadInputException(key + ": must be from 0 to 1e18");
    }
    return amount;
  }

  private static GuardEstimate estimate(JsonNode guard) {
    String decider = text(guard, "decider");
    if (decider == null) {
      throw new BadInputException("guard: 'decider' is missing");
    }
    return new GuardEstimate(
        decider,
        text(guard, "bestRule"),
        number(guard, "gain"),
        number(guard, "meanLatencyUs"),
        number(guard, "bestRuleLatencyUs"),
        guard.path("switches").asLong());
  }

  private static @Nullable Double number(JsonNode report, String key) {
    JsonNode value = report.path(key);
    if (!report.hasNonNull(key)) {
      return null;
    } else if (!value.isNumber() || !Double.isFinite(value.asDouble())) {
      throw new BadInputException(key + ": must be a number");
    }
    return value.asDouble();
  }

  private static @Nullable String text(JsonNode report, String key) {
    JsonNode value = report.path(key);
    if (!report.hasNonNull(key)) {
      return null;
    } else if (!value.isTextual() || value.asText().length() > LIMIT_TEXT) {
      throw new BadInputException(key + ": must be text of at most " + LIMIT_TEXT + " characters");
    }
    return value.asText().replaceAll("\\p{Cc}", "?");
  }
}
