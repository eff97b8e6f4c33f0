package io.tierwise.edge.daemon;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PolicySourceTest {
  @ParameterizedTest
  @ValueSource(strings = {"archivist", "rnn-hss", "ksvm", "sibyl+ksvm", "sibyl+rnn-hss"})
  void aPolicyThatFitsAModelIsRefused(String name) {
    assertThatThrownBy(() -> PolicySource.resolve(name, Map.of(), 2))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith(name + " fits a model as it runs");
  }

  @Test
  void whatWasLearnedCountsOnlyForTheWeightsThatItCameFrom(@TempDir Path folder)
      throws IOException {
    TrainedPolicy auto = Auto.adaptable(PolicySource.resolve("auto", Map.of(), 2), 2).orElseThrow();
    List<Weights> learned = auto.recipe().initialWeights(1);
    TrainedPolicy other =
        ((ForesightRecipe) auto.recipe())
            .with(auto.recipe().initialWeights(2), 2, auto.provenance());
    new AdaptedPolicyFile(folder).write("auto", auto, learned);
    var restarted = new AdaptedPolicyFile(folder);

    assertThat(restarted.read(auto)).contains(learned);
    assertThat(restarted.read(other)).isEmpty();
    assertThat(Files.getPosixFilePermissions(restarted.path())).hasSize(2);

    Files.writeString(restarted.path(), Files.readString(restarted.path()).replace("auto", "otto"));
    assertThat(restarted.read(auto)).isEmpty();
  }
}
