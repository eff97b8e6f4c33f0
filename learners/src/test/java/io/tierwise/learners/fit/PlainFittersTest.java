package io.tierwise.learners.fit;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import io.tierwise.policies.model.Examples;
import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.model.Hyperplane;
import io.tierwise.policies.model.Model;
import io.tierwise.policies.model.Perceptron;
import io.tierwise.policies.model.Recurrent;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PlainFittersTest {
  private final SplittableRandom random = new SplittableRandom(1);
  private final Fitters fitters = new PlainFitters();

  private float[] row(int width) {
    float[] row = new float[width];
    for (int at = 0; at < width; at++) {
      row[at] = random.nextBoolean() ? 1 : -1;
    }
    return row;
  }

  private void agreesWithFiniteDifferences(
      Model model, Loss loss, int width, DoubleUnaryOperator lossForLabelOne) {
    double[] parameters = model.parameters();
    Arrays.setAll(parameters, at -> random.nextDouble(-1, 1));
    float[] row = row(width);
    double[] gradient = new double[parameters.length];
    loss.addGradient(row, 1, gradient);
    for (int at = 0; at < parameters.length; at++) {
      parameters[at] += 1e-6;
      double above = lossForLabelOne.applyAsDouble(model.predict(row));
      parameters[at] -= 2e-6;
      double below = lossForLabelOne.applyAsDouble(model.predict(row));
      parameters[at] += 1e-6;
      assertThat(gradient[at]).isCloseTo((above - below) / 2e-6, within(1e-7));
    }
  }

  @Test
  void theClassifiersGradientIsThatOfCrossEntropy() {
    Perceptron model = new Perceptron(3, 5);
    agreesWithFiniteDifferences(model, new LogLoss(model), 3, odds -> Math.log1p(Math.exp(-odds)));
  }

  @Test
  void theForecastersGradientIsThatOfSquaredError() {
    Recurrent model = new Recurrent(4, 2, 3);
    agreesWithFiniteDifferences(model, new SquaredLoss(model), 6, y -> (y - 1) * (y - 1) / 2);
  }

  @Test
  void theClassifierLearnsExclusiveOr() {
    Perceptron model = new Perceptron(2, 16);
    Fitters.Fitter fitter = fitters.classifier(model, 1);
    Examples examples = new Examples(64, 2);
    Stream.generate(() -> row(2)).limit(64).forEach(r -> examples.add(r, r[0] == r[1] ? 0 : 1));
    IntStream.range(0, 10).forEach(round -> fitter.fit(examples));
    for (int index = 0; index < 64; index++) {
      assertThat(model.predict(examples.row(index)) > 0).isEqualTo(examples.label(index) == 1);
    }
  }

  @Test
  void theForecasterRecallsAnEarlierStepOfUnseenSequences() {
    Recurrent model = new Recurrent(12, 0, 8);
    Fitters.Fitter fitter = fitters.forecaster(model, 1);
    Examples examples = new Examples(200, 12);
    Stream.generate(() -> row(12)).limit(200).forEach(row -> examples.add(row, row[9]));
    IntStream.range(0, 20).forEach(round -> fitter.fit(examples));
    Stream.generate(() -> row(12))
        .limit(50)
        .forEach(row -> assertThat(model.predict(row)).isCloseTo(row[9], within(0.2)));
  }

  @Test
  void theSeparatorFindsTheWidestMarginBetweenTheClusters() {
    Hyperplane model = new Hyperplane(1);
    Examples examples = new Examples(9, 1);
    IntStream.of(0, 0, 0, 1, 5, 6, 7).forEach(value -> examples.add(new float[] {value}, 0));
    fitters.separator(model, 1).fit(examples);
    assertThat(model.predict(new float[] {1})).isCloseTo(-1, within(0.01));
    assertThat(model.predict(new float[] {5})).isCloseTo(1, within(0.01));
  }

  @Test
  void rowsThatAreAllAlikeAreNotSplit() {
    Hyperplane model = new Hyperplane(1);
    Examples examples = new Examples(9, 1);
    IntStream.range(0, 5).forEach(index -> examples.add(new float[] {2}, 0));
    fitters.separator(model, 1).fit(examples);
    assertThat(model.parameters()).containsOnly(0);
  }
}
