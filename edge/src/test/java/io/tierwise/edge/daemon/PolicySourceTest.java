package io.tierwise.edge.daemon;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import java.util.Map;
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
}
