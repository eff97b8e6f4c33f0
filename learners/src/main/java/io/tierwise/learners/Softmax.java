package io.tierwise.learners;

import java.util.List;

/** Turns each row of logits into a distribution over the atoms. */
final class Softmax {
  private static final int ALONG_ROWS = 1;

  private final Matrix input;
  private final Matrix output;
  private final BoundOp op;

  Softmax(NativeArena arena, int rows, int atoms) {
    input = arena.matrix(rows, atoms);
    output = arena.matrix(rows, atoms);
    op =
        new BoundOp("softmax", List.of(input.array()), List.of(output.array()))
            .withIntegers(ALONG_ROWS);
  }

  void apply(float[] logits, float[] probabilities) {
    input.write(logits);
    op.run();
    output.read(probabilities);
  }
}
