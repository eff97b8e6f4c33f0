package io.tierwise.storage.input;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Finds what a user probably meant to type. */
public final class Suggestion {
  private static final int LONGEST_WORD = 100;

  private Suggestion() {}

  /** The end of an error message: the nearest choice if one is near, or else all of them. */
  public static String among(Collection<String> choices, String typed) {
    if (choices.isEmpty()) {
      return "";
    }
    return choices.stream()
        .min(Comparator.comparingInt(choice -> distance(typed, choice)))
        .filter(nearest -> isNear(typed, nearest))
        .map(nearest -> "; did you mean '" + nearest + "'?")
        .orElseGet(() -> "; choose from " + String.join(", ", choices));
  }

  static boolean isNear(String typed, String choice) {
    return distance(typed, choice) <= Math.max(2, choice.length() / 3);
  }

  private static int distance(String typed, String choice) {
    String word = typed.substring(0, Math.min(typed.length(), LONGEST_WORD));
    return LevenshteinDistance.getDefaultInstance()
        .apply(word.toLowerCase(Locale.ROOT), choice.toLowerCase(Locale.ROOT));
  }
}
