package io.tierwise.benchmarks.papers;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.cli.Console;
import io.tierwise.cli.Flag;
import io.tierwise.cli.trace.TraceFlags;
import io.tierwise.environments.experiment.LocalTrials;
import io.tierwise.environments.experiment.TrialRunner;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.learners.InlineLearner;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.WholeFile;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Writes the headline claims of the Sibyl and Harmonia papers beside our figures. */
@Command(
    name = "papers",
    description = "Write the papers' headline claims beside our figures (simulated).")
public final class PapersBenchmark implements Callable<Integer> {
  @SuppressWarnings("InlineFormatString") // A page of prose would bury the method.
  private static final String INTRODUCTION =
      """
      # The papers' claims beside ours

      Every figure of ours is **simulated**. The papers measured real devices; ours are [models](simulator.md) of them.
      Our traces differ from theirs too, so a claim that is not reproduced here is not thereby refuted.

      `benchmarks/run papers --seeds %d TRACE...` wrote this page, from these traces: %s.

      - Clean copies are off and replay is closed-loop, as in the papers. Each policy has its default settings and
        learns from nothing as it goes. A figure is a geometric mean over traces and seeds.
      - A **gain** is the baseline's mean latency over the policy's, less one. A **cut** is the share of the baseline's
        latency that is saved. A **share of the oracle** is the oracle's mean latency over the policy's.
      - A claim is **reproduced** if our figure is at least 80%% of the paper's or, where less is better, at most 125%%.
      - Our oracle knows every future request and moves pages for free, so it comes close to `fast-only`.
      - The best earlier policy is the best of `cde`, `hps`, `archivist` and `rnn-hss` on that system.
      - The claims on unseen workloads use the same runs: no policy here is trained on a trace beforehand.
      - The mixed workload runs the first %,d requests of every trace at once, in separate address spaces.
      - An agent has **converged** once its training loss has made nine tenths of its fall over the first %,d requests
        on `performance`. The figure is the median over traces and seeds. A low loss does not show a good policy.

      """;

  @Parameters(arity = "1..*", paramLabel = "TRACE")
  private List<Path> traces = new ArrayList<>();

  @Option(names = "--seeds", paramLabel = "N", description = "Default: 1.")
  private String seeds = "1";

  @Option(names = "--threads", paramLabel = "N", description = "Default: one for each core.")
  private String threads = Integer.toString(Runtime.getRuntime().availableProcessors());

  @Option(names = "--out", paramLabel = "FILE", description = "Default: docs/papers.md.")
  private Path out = Path.of(System.getProperty("tierwise.root", ""), "docs", "papers.md");

  @Mixin private TraceFlags flags;

  @Override
  public Integer call() throws IOException {
    WholeFile.checkWritable(out);
    List<Long> seedList =
        LongStream.rangeClosed(1, Flag.of("--seeds", seeds).asLong(1, 100)).boxed().toList();
    TrialRunner runner =
        new LocalTrials((int) Flag.of("--threads", threads).asLong(1, 1024), InlineLearner::new);
    List<Workload> workloads =
        traces.stream()
            .map(trace -> Workload.load(trace, flags.options(), Hss.DEFAULT_PAGE_BYTES))
            .toList();
    Runs runs = new Runs(workloads, seedList, runner);
    List<Claim> claims = Claims.of(runs, Convergence.of(workloads, seedList));
    String names =
        workloads.stream()
            .map(
                workload ->
                    String.format(
                        Locale.ROOT,
                        "`%s` (%,d requests)",
                        workload.trace().name().replaceAll("[`\\p{Cc}]", "?"),
                        workload.stats().requests()))
            .collect(Collectors.joining(", "));
    String count =
        claims.stream().filter(Claim::isReproduced).count()
            + " of "
            + claims.size()
            + " claims are reproduced.";
    String page =
        String.format(
                Locale.ROOT,
                INTRODUCTION,
                seedList.size(),
                names,
                Runs.MIXED_REQUESTS,
                Convergence.REQUESTS)
            + "## Claims\n\n"
            + count
            + "\n\n"
            + "| paper | claim | system | theirs | ours | reproduced |\n"
            + "|---|---|---|--:|--:|---|\n"
            + claims.stream().map(Claim::row).collect(Collectors.joining("\n"))
            + "\n\n"
            + "## Mean latency over `fast-only`\n\n"
            + "Lower is better. `idle-lru` is a heuristic that neither paper tests.\n\n"
            + runs.table();
    WholeFile.write(out, file -> file.write(page.getBytes(UTF_8)));
    Console.out().println(count + " Wrote " + out);
    return 0;
  }
}
