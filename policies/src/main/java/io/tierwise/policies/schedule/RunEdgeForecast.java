package io.tierwise.policies.schedule;

import it.unimi.dsi.fastutil.longs.Long2ObjectLinkedOpenHashMap;
import java.util.Comparator;
import java.util.List;

/**
 * Forecasts sequential access, where ids are addresses. When a run of neighbouring objects becomes
 * active, it guesses that the objects just beyond each end will be accessed next. It counts how
 * often such guesses come true, by direction, length of run and distance.
 */
final class RunEdgeForecast {
  private static final int BINS = 8;
  private static final int LIMIT_REACH = 256;
  private static final double CLASS_DECAY = 0.98;

  /** A class's hit rate is actual / (guessed + 20), so it starts at zero. */
  private static final double PRIOR_ACCESSES = 20;

  /** Fewer expected accesses than this would not pay for a move. */
  private static final double LEAST_ACCESSES = 1;

  /** {@code accesses} is the mean of the run's objects. */
  private record Guess(int kind, double accesses) {}

  private final Long2ObjectLinkedOpenHashMap<Guess> guesses = new Long2ObjectLinkedOpenHashMap<>();
  private final double[] actual = new double[2 * BINS * BINS];
  private final double[] guessed = new double[actual.length];

  /**
   * Adds what it expects in the next period, spread over the horizon, to the objects' worth. With
   * {@code everyGuess} it also tracks the objects that it expects little of.
   */
  void endPeriod(SwitchTable table, int horizon, boolean everyGuess) {
    recordOutcomes(table);
    List<TrackedObject> used =
        table.objects.stream()
            .filter(object -> object.count > 0)
            .sorted(Comparator.comparingLong(object -> object.id))
            .toList();
    for (int first = 0, end = 0; first < used.size(); first = end) {
      int activated = 0;
      double accesses = 0;
      for (; end < used.size() && used.get(end).id - used.get(first).id == end - first; end++) {
        activated += used.get(end).history().becameActive ? 1 : 0;
        accesses += used.get(end).history().becameActive ? used.get(end).count : 0;
      }
      if (activated > 0) {
        guess(table, used.get(end - 1).id, 1, activated, accesses / activated);
        guess(table, used.get(first).id, -1, activated, accesses / activated);
      }
    }
    for (var entry : guesses.long2ObjectEntrySet()) {
      double expected = expected(entry.getValue());
      if (everyGuess || expected >= LEAST_ACCESSES) {
        TrackedObject object = table.track(entry.getLongKey(), 1);
        object.runEdgeForecast = expected / horizon;
        object.worth += object.runEdgeForecast;
      }
    }
  }

  private void recordOutcomes(SwitchTable table) {
    for (int kind = 0; kind < actual.length; kind++) {
      actual[kind] *= CLASS_DECAY;
      guessed[kind] *= CLASS_DECAY;
    }
    for (var entry : guesses.long2ObjectEntrySet()) {
      TrackedObject object = table.find(entry.getLongKey());
      Guess guess = entry.getValue();
      // Accesses that the object's own history predicted are not counted again.
      actual[guess.kind()] +=
          object == null ? 0 : Math.max(0, object.count - object.history().lastForecast);
      guessed[guess.kind()] += guess.accesses();
    }
    guesses.clear();
  }

  private void guess(SwitchTable table, long from, int step, int activated, double accesses) {
    for (int far = 1; far <= Math.min(LIMIT_REACH, 2 * activated + 4); far++) {
      long id = from + (long) step * far;
      TrackedObject known = table.find(id);
      if (id < 0 || (known != null && known.count > 0)) {
        return;
      }
      int length = (step > 0 ? 0 : BINS) + DemandForecast.bin(activated, 2, BINS);
      Guess guess =
          new Guess(length * BINS + DemandForecast.bin(8.0 * far / activated, 2, BINS), accesses);
      Guess other = guesses.get(id);
      if (other == null || expected(guess) > expected(other)) {
        guesses.put(id, guess);
      }
    }
  }

  private double expected(Guess guess) {
    return guess.accesses() * actual[guess.kind()] / (guessed[guess.kind()] + PRIOR_ACCESSES);
  }

  void copyFrom(RunEdgeForecast other) {
    guesses.clear();
    guesses.putAll(other.guesses);
    System.arraycopy(other.actual, 0, actual, 0, actual.length);
    System.arraycopy(other.guessed, 0, guessed, 0, actual.length);
  }
}
