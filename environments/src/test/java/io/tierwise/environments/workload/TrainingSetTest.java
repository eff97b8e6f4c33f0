package io.tierwise.environments.workload;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.foresight.ForesightRecipe;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TrainingSetTest {
  private static final TraceShare TRAINED = new TraceShare(70);
  private static final int[] PAGES = new SplittableRandom(1).ints(10_000, 0, 1 << 20).toArray();

  @TempDir Path folder;

  @Test
  void onlyTheTrainedPartOfTheSameTraceCounts() throws IOException {
    TrainingSet set = trainedOn(trace("a", PAGES, 0, 10_000, 100));
    Workload renamed = trace("b", PAGES, 0, 10_000, 100);

    assertThat(set.overlaps(renamed, TraceShare.NONE)).isTrue();
    assertThat(set.overlaps(renamed, new TraceShare(69.9))).isTrue();
    assertThat(set.overlaps(renamed, TRAINED)).isFalse();
  }

  @Test
  void aCutOrRetimedCopyIsFoundAndTheHeldOutPartIsNot() throws IOException {
    TrainingSet set = trainedOn(trace("a", PAGES, 0, 10_000, 100));

    assertThat(set.overlaps(trace("head", PAGES, 0, 300, 100), TraceShare.NONE)).isTrue();
    assertThat(set.overlaps(trace("middle", PAGES, 3333, 3900, 7), TraceShare.NONE)).isTrue();
    assertThat(set.overlaps(trace("tail", PAGES, 7000, 10_000, 100), TraceShare.NONE)).isFalse();
    assertThat(set.overlaps(trace("late", PAGES, 6000, 10_000, 100), new TraceShare(25))).isFalse();
  }

  @Test
  void neitherANameNorAScanMakesTwoTracesTheSame() throws IOException {
    int[] scan = IntStream.range(0, 2000).toArray();
    TrainingSet set = trainedOn(trace("a", scan, 0, 2000, 100));

    assertThat(set.overlaps(trace("a", scan, 0, 1000, 100), TraceShare.NONE)).isFalse();
    assertThat(
            TrainingSet.of("auto", Map.of())
                .overlaps(trace("git", PAGES, 0, 4000, 100), TraceShare.NONE))
        .isFalse();
  }

  @Test
  void theShippedWeightsKnowTheSamplesOfTheirTraining() {
    Path samples = Path.of(System.getProperty("tierwise.root"), "examples/traces");
    Workload git = Workload.load(samples.resolve("workloads/training/git-history.twt.xz"), 4096);
    Workload vacuum = Workload.load(samples.resolve("short/vacuum.csv.gz"), 4096);

    for (TrainingSet set :
        List.of(
            TrainingSet.of("auto", Map.of()),
            TrainingSet.of("foresight", Map.of("Start", "Pretrained")),
            TrainingSet.of(ForesightRecipe.shipped()))) {
      assertThat(set.overlaps(git, TRAINED)).isTrue();
      assertThat(set.overlaps(vacuum, TraceShare.NONE)).isFalse();
    }
    assertThat(TrainingSet.of("foresight", Map.of()).overlaps(git, TraceShare.NONE)).isFalse();
  }

  private static TrainingSet trainedOn(Workload workload) {
    return new TrainingSet(List.of(TrainingSet.Part.of(workload, TRAINED)));
  }

  private Workload trace(String name, int[] pages, int from, int to, long gapTicks)
      throws IOException {
    List<String> rows =
        IntStream.range(from, to)
            .mapToObj(
                at ->
                    (128166372000000000L + at * gapTicks)
                        + ",h,0,Read,"
                        + 4096L * pages[at]
                        + ",4096,0")
            .toList();
    return Workload.load(Files.write(folder.resolve(name + ".csv"), rows), 4096);
  }
}
