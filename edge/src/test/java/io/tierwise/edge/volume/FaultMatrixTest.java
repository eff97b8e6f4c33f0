package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.edge.media.HomeTrust;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A quick pass of the {@link FaultMatrix}. {@code benchmarks/run faults} gives it more to do. */
class FaultMatrixTest {
  private static final int SEEDS = Integer.getInteger("faults.seeds", 1);
  private static final int OPERATIONS = Integer.getInteger("faults.operations", 24);

  private static final boolean EVERY_SIZE = Boolean.getBoolean("faults.everySize");

  /**
   * A quick pass strikes one call in so many, which shares no factor with the matrix's own cycles.
   */
  private static final int QUICK_STRIDE = 7;

  /** A page of one block, one of four parts, and one whose parts have two blocks. */
  private static final List<Integer> PAGE_BYTES = List.of(4 << 10, 16 << 10, 128 << 10);

  private static final Map<Story, Integer> QUICK_LARGER =
      Map.of(Story.ATTACH, 16 << 10, Story.DIRTY_LIMIT, 16 << 10, Story.TWO_TIERS, 128 << 10);

  static Stream<Arguments> stories() {
    return Stream.of(Story.values())
        .flatMap(
            story ->
                PAGE_BYTES.stream()
                    .filter(story::allows)
                    .filter(
                        bytes ->
                            EVERY_SIZE || bytes == 4096 || bytes.equals(QUICK_LARGER.get(story)))
                    .map(bytes -> Arguments.of(story, bytes)));
  }

  static Stream<Arguments> storiesAndFaults() {
    return stories()
        .flatMap(
            story ->
                Stream.of(Fault.values())
                    .filter(((Story) story.get()[0])::allows)
                    .map(fault -> Arguments.of(story.get()[0], story.get()[1], fault)));
  }

  @ParameterizedTest
  @ValueSource(ints = {4 << 10, 16 << 10})
  void everyAnsweredWriteOutlivesAKillAtAnyCall(int pageBytes) throws IOException {
    FaultMatrix matrix = new FaultMatrix(Story.WRITE_BACK, pageBytes, 1, OPERATIONS);
    assertThat(matrix.strikeEverywhere(Fault.KILL)).isGreaterThan(20);
  }

  @Test
  void aLostWriteOfTheChecksumsNeverBringsBackOldData() throws IOException {
    FaultMatrix matrix = new FaultMatrix(Story.WRITE_BACK, 4096, 4, OPERATIONS);
    assertThat(matrix.strikeEverywhere(Fault.LOST_WRITE)).isGreaterThan(20);
  }

  @Test
  void flushedDataOutlivesALossOfPowerAtAnyCall() throws IOException {
    FaultMatrix matrix = new FaultMatrix(Story.TWO_TIERS, 4096, 1, OPERATIONS);
    assertThat(matrix.strikeEverywhere(Fault.POWER_LOSS)).isGreaterThan(20);
  }

  @ParameterizedTest
  @MethodSource("storiesAndFaults")
  @Tag("slow")
  void aReadReturnsWhatWasWrittenOrAnErrorWhereverAFaultStrikes(
      Story story, int pageBytes, Fault fault) throws IOException {
    for (int seed = 1; seed <= SEEDS; seed++) {
      FaultMatrix matrix =
          new FaultMatrix(story, pageBytes, seed + (long) story.name().length(), OPERATIONS);
      // The stories start at different calls, so that together they cover those that they share.
      int first = EVERY_SIZE ? 1 : 1 + List.of(Story.values()).indexOf(story) % QUICK_STRIDE;
      assertThat(matrix.strikeFrom(fault, first, EVERY_SIZE ? 1 : QUICK_STRIDE)).isGreaterThan(20);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {4 << 10, 16 << 10})
  void aChangeToHomeFromOutsideIsNeverHiddenOrOverwrittenUnasked(int pageBytes) throws IOException {
    int choices = 0;
    for (int seed = 1; seed <= 8 * SEEDS; seed++) {
      for (Story story : List.of(Story.WRITE_BACK, Story.WRITE_THROUGH)) {
        FaultMatrix matrix = new FaultMatrix(story, pageBytes, seed, 2 * OPERATIONS);
        for (HomeTrust choice : List.of(HomeTrust.KEEP_DIRTY, HomeTrust.KEEP_SLOWEST)) {
          choices += matrix.changeHomeFromOutside(seed % 3 == 0, choice) ? 1 : 0;
        }
      }
    }
    assertThat(choices).isPositive();
  }

  @ParameterizedTest
  @MethodSource("stories")
  @Tag("slow")
  void anOlderCopyOfAnyPartIsRefusedByNameOrHarmless(Story story, int pageBytes)
      throws IOException {
    for (int seed = 1; seed <= 4 * SEEDS; seed++) {
      FaultMatrix matrix = new FaultMatrix(story, pageBytes, seed, 2 * OPERATIONS);
      assertThat(matrix.swapParts(true)).isGreaterThan(10);
      assertThat(matrix.swapParts(false)).isGreaterThan(10);
    }
  }
}
