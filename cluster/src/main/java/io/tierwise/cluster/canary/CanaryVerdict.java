package io.tierwise.cluster.canary;

import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;

/** What a canary's measurements say of the new version, and why, in a sentence. */
public record CanaryVerdict(Finding finding, String reason) {
  /** Its JSON form is its name in lower case, with spaces. */
  public enum Finding {
    BETTER,
    NO_WORSE,
    WORSE,
    UNCLEAR;

    @JsonValue
    public String label() {
      return name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }
  }
}
