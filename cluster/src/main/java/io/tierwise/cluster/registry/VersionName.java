package io.tierwise.cluster.registry;

import io.tierwise.edge.daemon.FollowSettings;
import io.tierwise.storage.input.Value;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * A version as users write it: {@code NAME@N} or {@code NAME@current}.
 *
 * @param number null for the current one
 */
public record VersionName(String name, @Nullable Integer number) {
  public static VersionName parse(String text) {
    String version = StringUtils.substringAfter(text, "@");
    return new VersionName(
        FollowSettings.checkName(StringUtils.substringBefore(text, "@")),
        version.equalsIgnoreCase("current")
            ? null
            : (int) new Value("", "the version after @", version).asLong(1, Integer.MAX_VALUE));
  }

  public int numberOr(int current) {
    return number == null ? current : number;
  }
}
