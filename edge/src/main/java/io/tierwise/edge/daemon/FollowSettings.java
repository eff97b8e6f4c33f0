package io.tierwise.edge.daemon;

import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.storage.input.BadInputException;
import java.time.Duration;
import java.util.List;

/**
 * Which policy of a cluster's registry a daemon follows.
 *
 * @param learners tried in turn until one answers
 * @param interval the time between two polls
 */
public record FollowSettings(List<ApiConnection> learners, String name, Duration interval) {
  /** What stands in place of a policy file in a version that is each daemon's own {@code auto}. */
  public static final String AUTO_VERSION = "{\"policy\": \"auto\"}";

  public FollowSettings {
    learners = List.copyOf(learners);
    checkName(name);
    if (learners.isEmpty() || interval.toMillis() < 1) {
      throw new IllegalArgumentException("following needs a learner and an interval");
    }
  }

  /** Returns the name of a registry's policy if it is well formed, and so safe in a route. */
  public static String checkName(String name) {
    if (!name.matches("[A-Za-z0-9][\\w.-]{0,63}")) {
      throw new BadInputException(
          BadInputException.quote(name)
              + " is not a name: give up to 64 letters, digits, '.', '_' and '-', starting with a"
              + " letter or digit");
    }
    return name;
  }
}
