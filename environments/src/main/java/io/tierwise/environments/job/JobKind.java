package io.tierwise.environments.job;

import io.tierwise.storage.input.Fields;
import java.util.Locale;

/** The tasks that a job can have. */
public enum JobKind {
  TIERING("requests"),
  SCHEDULE("decisions"),
  BANDWIDTH("trials");

  private final String unit;

  JobKind(String unit) {
    this.unit = unit;
  }

  /** What the key {@code task} says. */
  public static JobKind of(Fields fields) {
    return fields.find("task").map(value -> value.asChoice(JobKind.class)).orElse(TIERING);
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** What its progress is counted in. */
  public String unit() {
    return unit;
  }
}
