package io.tierwise.environments.episode;

import io.tierwise.replay.EpisodeReport;
import java.util.BitSet;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;

/** Which parts of its traces, and which of its systems, a job has learned from. For one thread. */
public final class Coverage {
  private static final int PARTS = 1000;

  /**
   * The components' names are JSON keys.
   *
   * @param episodes those that were replayed to their end
   * @param systems how many were drawn
   * @param traceShares for each trace in turn, the share of its training part that was replayed
   */
  public record Summary(long episodes, int systems, List<Double> traceShares) {
    public String describe() {
      DoubleSummaryStatistics shares =
          traceShares.stream().mapToDouble(share -> 100 * share).summaryStatistics();
      return String.format(
          Locale.ROOT,
          "Training replayed %,d whole episode%s on %d system%s, and covered %.0f%% of the requests"
              + " that it could draw%s.",
          episodes,
          episodes == 1 ? "" : "s",
          systems,
          systems == 1 ? "" : "s",
          shares.getAverage(),
          traceShares.size() == 1
              ? ""
              : String.format(
                  Locale.ROOT, " (%.0f%% in the least covered trace)", shares.getMin()));
    }
  }

  private final EpisodeSource source;
  private final BitSet parts = new BitSet();
  private final BitSet systems = new BitSet();
  private long episodes;

  public Coverage(EpisodeSource source) {
    this.source = source;
  }

  /** Throws IllegalArgumentException if no episode of the job could have given the report. */
  public void add(EpisodeReport report) {
    int trace = report.trace();
    if (trace < 0
        || trace >= source.traces()
        || report.system() < 0
        || report.system() >= source.systems()) {
      throw new IllegalArgumentException(
          "it replayed a trace or a system that the job does not have");
    }
    parts.set(
        part(trace, report.endRequest() - report.requests()), part(trace, report.endRequest()));
    systems.set(report.system());
    episodes += report.endsEpisode() ? 1 : 0;
  }

  public Summary summary() {
    return new Summary(
        episodes,
        systems.cardinality(),
        IntStream.range(0, source.traces())
            .mapToObj(
                trace ->
                    parts.get(trace * PARTS, (trace + 1) * PARTS).cardinality() / (double) PARTS)
            .toList());
  }

  private int part(int trace, long request) {
    long requests = source.trainingRequests(trace);
    return trace * PARTS + (int) (PARTS * Math.max(0, Math.min(requests, request)) / requests);
  }
}
