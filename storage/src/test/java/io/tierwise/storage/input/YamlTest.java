package io.tierwise.storage.input;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Random;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class YamlTest {
  @Test
  void keysMatchInAnyCaseAndNestWithDots() {
    Fields fields =
        Yaml.parse(
            "f", "Clean-Copies: OFF\r\nagent:\r\n  learning_rate: 1e-3\r\n  hidden: [20, 30]\r\n");
    assertThat(fields.flag("cleanCopies", true)).isFalse();
    assertThat(fields.number("agent.learningRate", 0, 0, 1)).isEqualTo(0.001);
    assertThat(fields.integers("agent.hidden", List.of(), 1, 99)).containsExactly(20, 30);
    fields.rejectUnknown();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "seed: 1\\nsede: 2 | f line 2: unknown key 'sede'; did you mean 'seed'?",
        "seed: 1\\nSeed: 2 | f line 2: 'Seed' is given twice",
        "seed: 1.5 | f line 1: seed: '1.5' must be a whole number",
        "seed: 1,5 | is not a number",
        "seed: 2.000 | is ambiguous",
        "seed: [1, 2] | takes one value",
        "seed: | has no value",
        "seed: [1 | not valid YAML",
        "- seed | expected lines of 'key: value'",
        "a: &a {b: *a} | nested more than 16 deep",
      })
  void aWrongFileNamesTheLineAndCause(String yaml, String message) {
    assertThatThrownBy(
            () -> {
              Fields fields = Yaml.parse("f", yaml.replace("\\n", "\n"));
              fields.integer("seed", 0, 0, 9999);
              fields.rejectUnknown();
            })
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void deepNestingIsRefusedWithoutOverflowingTheStack() {
    assertThatThrownBy(() -> Yaml.parse("f", "a: " + "[".repeat(100_000)))
        .hasMessageContaining("nested more than");
  }

  @Property(tries = 500, seed = "3")
  void damagedTextIsReadOrRefusedButNeverCrashes(@ForAll long seed) {
    Random random = new Random(seed);
    StringBuilder text = new StringBuilder("a: 1\nb:\n  - {c: &x 2, d: *x}\n  - e: 'f'\n");
    String noise = "[]{}:-&*!|>'\"%@\n\t \0?#,";
    for (int i = 0; i < 3; i++) {
      text.setCharAt(random.nextInt(text.length()), noise.charAt(random.nextInt(noise.length())));
    }
    try {
      Yaml.parse("f", text.toString());
    } catch (BadInputException refused) {
      assertThat(refused).hasMessageStartingWith("f");
    }
  }
}
