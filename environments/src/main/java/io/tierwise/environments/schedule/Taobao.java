package io.tierwise.environments.schedule;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceFile;
import io.tierwise.storage.trace.format.ReadSummary;
import io.tierwise.storage.trace.format.UserBehavior;
import it.unimi.dsi.fastutil.longs.Long2IntOpenHashMap;
import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.PriorityQueue;
import java.util.SplittableRandom;

/**
 * Turns a UserBehavior log into accesses as the paper's section 5.1 does. It counts in one pass and
 * collects in another, so that memory follows the sample and not the log.
 */
final class Taobao {
  /** The window of Table 2. */
  private static final long FIRST_SECOND = 1_511_550_000;

  private static final long END_SECOND = 1_512_277_200;
  private static final long STRAY_SECONDS = 30 * 86_400;
  private static final long LAST_PLAUSIBLE_SECOND = 10_000_000_000L;

  private final Path path;
  private final Sampling sampling;
  private final Long2IntOpenHashMap counts = new Long2IntOpenHashMap();
  private final LongArrayList someTimes = new LongArrayList();
  private long from = FIRST_SECOND;
  private long until = END_SECOND;
  private long earliest;
  private long inside;
  private long outside;

  private Taobao(Path path, Sampling sampling) {
    this.path = path;
    this.sampling = sampling;
  }

  static Trace read(TraceFile file, Sampling sampling) {
    return new Taobao(file.path(), sampling).read(file.name());
  }

  private Trace read(String name) {
    boolean cut = count();
    if (outside > inside) {
      findWindow();
    }
    long[] keys = draw();
    Long2IntOpenHashMap objects = new Long2IntOpenHashMap();
    int[] blocks = new int[keys.length];
    long accesses = 0;
    for (int object = 0; object < keys.length; object++) {
      objects.put(keys[object], object);
      blocks[object] = 1 + random(keys[object]).split().nextInt(ObjectTrace.MOST_BLOCKS);
      accesses += counts.get(keys[object]);
    }
    if (accesses > Accesses.LIMIT_ACCESSES) {
      throw new BadInputException(
          path
              + ": these objects have "
              + accesses
              + " accesses, and the limit is "
              + Accesses.LIMIT_ACCESSES
              + "; take fewer with --objects");
    }
    LongArrayList events = new LongArrayList((int) accesses);
    UserBehavior.read(
        path,
        (item, category, seconds) -> {
          int object = objects.getOrDefault(key(item, category), -1);
          if (object >= 0 && seconds >= from && seconds < until) {
            events.add(ObjectTrace.event(seconds - from, object));
          }
        });
    String assumed =
        String.format(
            Locale.ROOT,
            "%,d of %,d objects by %s; %,d rows outside the time window left out%s",
            keys.length,
            counts.size(),
            sampling.key().name().toLowerCase(Locale.ROOT),
            outside,
            cut ? ", and a cut last line" : "");
    return new ObjectTrace(
        name,
        new ReadSummary("taobao", assumed, false, List.of(), 0, "", 0, 0, 0),
        events.toLongArray(),
        blocks);
  }

  private boolean count() {
    counts.clear();
    inside = 0;
    outside = 0;
    earliest = Long.MAX_VALUE;
    return UserBehavior.read(
        path,
        (item, category, seconds) -> {
          if (seconds >= from && seconds < until) {
            counts.addTo(key(item, category), 1);
            earliest = Math.min(earliest, seconds);
            inside++;
          } else if (outside++ < 100_000) {
            someTimes.add(seconds);
          }
        });
  }

  /** A log of other dates keeps the rows within a month of its median. */
  private void findWindow() {
    long[] times = someTimes.toLongArray();
    Arrays.sort(times);
    long median = times[times.length / 2];
    if (median < 0 || median > LAST_PLAUSIBLE_SECOND) {
      throw new BadInputException(
          path + ": timestamps such as " + median + " are not Unix seconds");
    }
    from = Math.max(0, median - STRAY_SECONDS);
    until = median + STRAY_SECONDS;
    count();
    from = earliest - earliest % 3600;
  }

  /**
   * Sampling without replacement in proportion to accesses, by the keys of Efraimidis and Spirakis.
   */
  private long[] draw() {
    record Ticket(long key, double score) {}
    Comparator<Ticket> order =
        Comparator.comparingDouble(Ticket::score).thenComparingLong(Ticket::key);
    PriorityQueue<Ticket> best = new PriorityQueue<>(order);
    counts
        .long2IntEntrySet()
        .fastForEach(
            entry -> {
              long key = entry.getLongKey();
              best.add(
                  new Ticket(
                      key,
                      sampling.busiest()
                          ? entry.getIntValue()
                          : Math.log(1 - random(key).nextDouble()) / entry.getIntValue()));
              if (best.size() > sampling.objects()) {
                best.remove();
              }
            });
    return best.stream().mapToLong(Ticket::key).sorted().toArray();
  }

  /** A stream for each key, so that the order of the rows changes nothing. */
  private SplittableRandom random(long key) {
    return new SplittableRandom(new SplittableRandom(sampling.seed()).nextLong() ^ key);
  }

  private long key(long item, long category) {
    return sampling.key() == Sampling.Key.ITEM ? item : category;
  }
}
