package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** A quick pass of the {@link FaultMatrix}. {@code benchmarks/run faults} gives it more to do. */
class FaultMatrixTest {
  private static final int SEEDS = Integer.getInteger("faults.seeds", 1);
  private static final int OPERATIONS = Integer.getInteger("faults.operations", 24);

  static Stream<Arguments> storiesAndFaults() {
    return Stream.of(Story.values())
        .flatMap(story -> Stream.of(Fault.values()).map(fault -> Arguments.of(story, fault)));
  }

  @ParameterizedTest
  @MethodSource("storiesAndFaults")
  void aReadReturnsWhatWasWrittenOrAnErrorWhereverAFaultStrikes(Story story, Fault fault)
      throws IOException {
    for (int seed = 1; seed <= SEEDS; seed++) {
      FaultMatrix matrix = new FaultMatrix(story, seed + (long) story.name().length(), OPERATIONS);
      assertThat(matrix.strikeEverywhere(fault)).isGreaterThan(20);
    }
  }

  @ParameterizedTest
  @EnumSource
  void anOlderCopyOfAnyPartIsRefusedByNameOrHarmless(Story story) throws IOException {
    for (int seed = 1; seed <= 4 * SEEDS; seed++) {
      FaultMatrix matrix = new FaultMatrix(story, seed, 2 * OPERATIONS);
      assertThat(matrix.swapParts(true)).isGreaterThan(10);
      assertThat(matrix.swapParts(false)).isGreaterThan(10);
    }
  }
}
