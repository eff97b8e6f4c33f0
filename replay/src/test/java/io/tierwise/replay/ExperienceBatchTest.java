package io.tierwise.replay;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatIndexOutOfBoundsException;

import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExperienceBatchTest {
  @Test
  void aCopyOutlivesTheReuseOfItsSource() {
    ExperienceBatch batch = twoRows();
    ExperienceBatch copy = batch.copy();
    batch.clear();
    batch.add(new float[2], 0, 0, new float[2], false);
    assertThat(copy).isEqualTo(twoRows()).isNotEqualTo(batch);
    assertThat(copy.rewardSum()).isEqualTo(-1.5);
    assertThatIndexOutOfBoundsException().isThrownBy(() -> batch.reward(1));
  }

  @Test
  void aFullBatchAndAStateOfAnotherSizeAreRefused() {
    assertThatIllegalStateException()
        .isThrownBy(() -> twoRows().copy().add(new float[2], 0, 0, new float[2], false));
    assertThatIllegalArgumentException()
        .isThrownBy(() -> twoRows().add(new float[2], 0, 0, new float[3], false));
  }

  @Test
  void everyFieldSurvivesTheWire() {
    ByteBuffer bytes = written(twoRows());
    assertThat(bytes.remaining()).isEqualTo(bytes.capacity());
    ExperienceBatch read = ExperienceBatch.readFrom(bytes);
    assertThat(read).isEqualTo(twoRows());
    assertThat(read.state(1, 0)).isEqualTo(5);
    assertThat(read.action(1)).isEqualTo(3);
    assertThat(read.reward(1)).isEqualTo(-2);
    assertThat(read.next(1, 1)).isEqualTo(8);
    assertThat(read.terminal(1)).isTrue();
    assertThat(ExperienceBatch.readFrom(written(new ExperienceBatch(7, 0))).features())
        .isEqualTo(7);
  }

  @Test
  void bytesCutShortAnywhereAreRefused() {
    for (int length = 0; length < twoRows().byteSize(); length++) {
      ByteBuffer cut = written(twoRows()).limit(length);
      assertThatIllegalArgumentException()
          .isThrownBy(() -> ExperienceBatch.readFrom(cut))
          .withMessageContaining("cut short");
    }
  }

  @ParameterizedTest
  @CsvSource({"0,1", "-1,1", "2,-1", "2147483647,0", "65536,65536", "2,2147483647", "2,40000000"})
  void impossibleSizesAreRefused(int features, int size) {
    ByteBuffer bytes = written(twoRows()).putInt(0, features).putInt(4, size);
    assertThatIllegalArgumentException().isThrownBy(() -> ExperienceBatch.readFrom(bytes));
  }

  private static ByteBuffer written(ExperienceBatch batch) {
    var bytes = ByteBuffer.allocate(batch.byteSize());
    batch.writeTo(bytes);
    return bytes.flip();
  }

  private static ExperienceBatch twoRows() {
    var batch = new ExperienceBatch(2, 5);
    batch.add(new float[] {1, 2}, 1, 0.5f, new float[] {3, 4}, false);
    batch.add(new float[] {5, 6}, 3, -2, new float[] {7, 8}, true);
    return batch;
  }
}
