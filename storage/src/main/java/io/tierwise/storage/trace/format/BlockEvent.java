package io.tierwise.storage.trace.format;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Predicate;

/** The steps of a request through the Linux block layer. Exactly one is counted. */
enum BlockEvent {
  ISSUE('d', 7),
  QUEUE('q', 1),
  COMPLETE('c', 8);

  final char letter;
  final int action;

  BlockEvent(char letter, int action) {
    this.letter = letter;
    this.action = action;
  }

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }

  static List<String> names() {
    return Arrays.stream(values()).map(BlockEvent::label).toList();
  }

  /**
   * The user's choice, or else issues, unless the file starts with a long run of another kind
   * alone: a device-mapper or MD device issues nothing.
   */
  static BlockEvent choose(String wanted, Predicate<BlockEvent> occurs) {
    return Arrays.stream(values())
        .filter(wanted.isEmpty() ? occurs : event -> event.label().equals(wanted))
        .findFirst()
        .orElse(ISSUE);
  }

  String assumed() {
    return label() + " events (" + Character.toUpperCase(letter) + "), offset in sectors";
  }
}
