package io.tierwise.storage.policy;

import java.util.Map;

/**
 * Adds a policy of your own to those that can be asked for by name. It is found with {@link
 * java.util.ServiceLoader}, in the jars that {@code TIERWISE_CLASSPATH} lists.
 */
public interface PolicyProvider {
  /** Lower-case letters, digits and dashes, and no other policy's name. */
  String name();

  /** One line for {@code policy list}. */
  String description();

  /** Whether it is compared as a learned policy, and not as a heuristic. */
  default boolean learns() {
    return false;
  }

  /** The settings that {@code --set} and {@code --sweep} may change, with their defaults. */
  default Map<String, String> settings() {
    return Map.of();
  }

  /**
   * Makes a policy for one run or one volume. It may be called from several threads at once.
   *
   * @param settings every one of {@link #settings}, with the user's values
   * @param seed for any random choices, so that a run can be repeated
   * @throws IllegalArgumentException to refuse the settings, with a message for the user
   */
  Policy create(Map<String, String> settings, long seed);
}
