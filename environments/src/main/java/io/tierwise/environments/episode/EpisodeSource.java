package io.tierwise.environments.episode;

import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.Workload;
import io.tierwise.storage.device.Capacity;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.RetimedTrace;
import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceSlice;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * Cuts a job's traces into episodes. The last fifth of what a job may see of each trace is kept for
 * validation, and no episode for training reaches into it. Safe from any thread.
 */
public final class EpisodeSource {
  private static final int VALIDATION_DIVISOR = 5;

  /** An episode ends early once it has moved this much for each request that it may have. */
  private static final long MEAN_REQUEST_BYTES = 64 << 10;

  /**
   * The faster tiers of an episode shrink to this share of its pages, unless they hold a larger
   * share of the whole trace's. Otherwise they would never fill.
   */
  private static final double LIMIT_FAST_SHARE = 1 / 3.0;

  /** An episode whose first part only warms the tiers. */
  public record Check(Episode episode, TraceShare warmup) {}

  private final List<Workload> workloads;
  private final Scenario own;
  private final TraceShare seen;
  private final EpisodeSettings settings;

  /** {@code seen} is the first part of each trace; no later request is ever read. */
  public EpisodeSource(
      List<Workload> workloads, Scenario own, TraceShare seen, EpisodeSettings settings) {
    for (Workload workload : workloads) {
      if (seen.of(workload) == 0) {
        throw new BadInputException(workload.trace().name() + ": has too few requests to train on");
      }
    }
    this.workloads = List.copyOf(workloads);
    this.own = own;
    this.seen = seen;
    this.settings = settings;
  }

  public EpisodeSettings settings() {
    return settings;
  }

  public int traces() {
    return workloads.size();
  }

  public int systems() {
    return Math.max(1, settings.variations().systems().size());
  }

  /** How many of a trace's first requests training draws from. */
  public long trainingRequests(int trace) {
    long requests = seen.of(workloads.get(trace));
    return requests - requests / VALIDATION_DIVISOR;
  }

  /** An episode of this trace, from a random place and under random conditions. */
  public Episode draw(int trace, RandomGenerator random) {
    long available = trainingRequests(trace);
    int length = (int) Math.min(settings.requests(), available);
    // Drawn from beyond both ends, or the first and last requests would hardly ever be replayed.
    long first = Math.max(0, Math.min(available - length, random.nextLong(available) - length / 2));
    Trace slice =
        new TraceSlice(
            workloads.get(trace).trace(), first, length, settings.requests() * MEAN_REQUEST_BYTES);
    List<Double> scales = settings.variations().thinkScales();
    if (!scales.isEmpty()) {
      slice = new RetimedTrace(slice, false, scales.get(random.nextInt(scales.size())));
    }
    return episode(trace, random.nextInt(systems()), first, slice);
  }

  /** The start of a trace's validation part, after as many requests to warm up with. */
  public Check check(int trace, int system) {
    long end = seen.of(workloads.get(trace));
    long start = Math.min(trainingRequests(trace), end - 1);
    int measured = (int) Math.min(settings.requests(), end - start);
    int warmup = (int) Math.min(measured, start);
    var slice =
        new TraceSlice(
            workloads.get(trace).trace(), start - warmup, warmup + measured, Long.MAX_VALUE);
    return new Check(
        episode(trace, system, start - warmup, slice),
        new TraceShare(100.0 * warmup / (warmup + measured)));
  }

  private Episode episode(int trace, int system, long first, Trace requests) {
    boolean varied = !settings.variations().systems().isEmpty();
    Hss hss = varied ? settings.variations().systems().get(system) : own.hss();
    Workload whole = workloads.get(trace);

    Workload slice = Workload.of(requests, hss.pageBytes());
    Hss sized =
        varied ? hss : fitted(hss, whole.stats().distinctPages(), slice.stats().distinctPages());
    return new Episode(
        trace, system, first, slice, new Scenario(sized, own.cleanCopies(), own.timing()));
  }

  /**
   * The system with the tiers that it has for the whole trace, or smaller ones for a small part.
   */
  private static Hss fitted(Hss hss, long tracePages, long slicePages) {
    List<Integer> pages = hss.capacityPages(tracePages);
    double total = pages.stream().mapToDouble(each -> each).sum();
    double limit = Math.max(LIMIT_FAST_SHARE, total / (double) tracePages) * (double) slicePages;
    double factor = Math.min(1, limit / total);
    List<Capacity> capacities =
        pages.stream()
            .map(each -> new Capacity(0, Math.max(1, (long) (factor * each)) * hss.pageBytes()))
            .toList();
    return new Hss(hss.name(), hss.devices(), capacities, hss.pageBytes(), hss.caching());
  }
}
