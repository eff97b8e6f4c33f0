package io.tierwise.cluster.registry;

import io.tierwise.edge.daemon.Measured;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * Some of the daemons, in some order. The components' names are the JSON keys.
 *
 * @param total how many match, on all pages
 * @param running how many of the whole fleet run each version, leaving out the silent
 */
public record Fleet(List<DaemonStatus> daemons, int total, List<Running> running) {
  /** The components' names are JSON keys. */
  public record Running(String name, int version, long daemons) {}

  private static final int LIMIT_SEARCH = 200;

  /** By the name of each order, a comparator for ascending or descending. */
  private static final Map<String, Function<Boolean, Comparator<DaemonStatus>>> ORDERS =
      new TreeMap<>(
          Map.ofEntries(
              order("name", DaemonStatus::name),
              order("host", DaemonStatus::host),
              order("volume", DaemonStatus::volume),
              order("version", DaemonStatus::version),
              order("state", Fleet::health),
              order("lastSeen", DaemonStatus::lastSeen),
              order("gain", daemon -> daemon.guard() == null ? null : daemon.guard().gain()),
              order("latency", measured(Measured::meanLatencyUs)),
              order("hits", measured(Measured::hitRate)),
              order("wear", measured(Measured::writtenBytesPerDay)),
              order("atRisk", measured(Measured::atRiskBytes))));

  /**
   * Answers a query with the keys {@code search}, {@code sort}, {@code offset} and {@code limit}.
   */
  public static Fleet of(List<DaemonStatus> all, Fields query) {
    String search =
        StringUtils.left(query.text("search", ""), LIMIT_SEARCH).strip().toLowerCase(Locale.ROOT);
    Comparator<DaemonStatus> order =
        query.find("sort").map(sort -> sort.as(Fleet::comparator)).orElse(comparator("name"));
    int offset = query.integer("offset", 0, 0, Daemons.LIMIT_DAEMONS);
    int limit = query.integer("limit", Daemons.LIMIT_DAEMONS, 0, Daemons.LIMIT_DAEMONS);
    query.rejectUnknown();
    List<DaemonStatus> matching =
        all.stream().filter(daemon -> matches(daemon, search)).sorted(order).toList();
    return new Fleet(
        matching.stream().skip(offset).limit(limit).toList(), matching.size(), running(all));
  }

  private static boolean matches(DaemonStatus daemon, String search) {
    return Stream.of(daemon.name(), daemon.host(), daemon.volume())
        .anyMatch(text -> text != null && text.toLowerCase(Locale.ROOT).contains(search));
  }

  private static List<Running> running(List<DaemonStatus> all) {
    Map<Map.Entry<String, Integer>, Long> counts = new LinkedHashMap<>();
    for (DaemonStatus daemon : all) {
      if (!daemon.silent() && daemon.version() != null) {
        counts.merge(Map.entry(daemon.name(), daemon.version()), 1L, Long::sum);
      }
    }
    return counts.entrySet().stream()
        .map(
            count ->
                new Running(count.getKey().getKey(), count.getKey().getValue(), count.getValue()))
        .toList();
  }

  /** Lowest for those that most need a look. */
  private static int health(DaemonStatus daemon) {
    if (daemon.silent() || daemon.error() != null) {
      return daemon.silent() ? 0 : 1;
    }
    return Objects.equals(daemon.version(), daemon.due()) ? 3 : 2;
  }

  private static Comparator<DaemonStatus> comparator(String sort) {
    boolean descending = sort.startsWith("-");
    Function<Boolean, Comparator<DaemonStatus>> order =
        ORDERS.get(sort.substring(descending ? 1 : 0));
    if (order == null) {
      throw new BadInputException(
          BadInputException.quote(sort)
              + " must be one of "
              + String.join(", ", ORDERS.keySet())
              + ", with a minus for the highest first");
    }
    return order.apply(descending);
  }

  /** Daemons that lack the figure come last either way. */
  private static <T extends Comparable<T>>
      Map.Entry<String, Function<Boolean, Comparator<DaemonStatus>>> order(
          String name, Function<DaemonStatus, @Nullable T> figure) {
    return Map.entry(
        name,
        descending ->
            (first, second) -> {
              T one = figure.apply(first);
              T other = figure.apply(second);
              if (one == null || other == null) {
                return Boolean.compare(one == null, other == null);
              }
              return descending ? other.compareTo(one) : one.compareTo(other);
            });
  }

  private static <T> Function<DaemonStatus, @Nullable T> measured(
      Function<Measured, @Nullable T> figure) {
    return daemon -> daemon.measured() == null ? null : figure.apply(daemon.measured());
  }
}
