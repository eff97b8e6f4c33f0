package io.tierwise.storage.device;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Yaml;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HssTest {
  private static Hss parse(String yaml) {
    return HssYaml.read(Yaml.parse("my.yaml", yaml), "my");
  }

  @Test
  void aFileCanStartFromPresetDevicesAndOverrideThem() {
    Hss hss =
        parse(
            """
            pageSize: 8KiB
            tiers:
              - {device: optane, capacity: 1MiB, readLatencyUs: 7}
              - {readLatencyUs: 1, writeLatencyUs: 2, readMBps: 3, writeMBps: 4, disk: {averageSeekMs: 4, rpm: 15000}}
            """);
    assertThat(hss.capacityPages(1)).containsExactly(128);
    assertThat(hss.devices().get(0).readLatencyUs()).isEqualTo(7);
    assertThat(hss.devices().get(0).readMBps()).isEqualTo(2400);
    assertThat(hss.devices().get(1).disk().rpm()).isEqualTo(15_000);
  }

  @Test
  void everyPresetSurvivesBeingWrittenOut() {
    Presets.SYSTEMS.values().forEach(hss -> assertThat(parse(HssYaml.format(hss))).isEqualTo(hss));
  }

  @Test
  void sharesAreOfTheTracesDistinctPages() {
    Hss tri = Hss.named("TRI", Path.of(""));
    assertThat(tri.capacityPages(1019)).containsExactly(50, 101);
    assertThat(tri.withFast("4000KiB").capacityPages(1019)).containsExactly(1000, 101);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "tiers: [{device: hdd}] | my.yaml: a system has 2 to 8 tiers, not 1",
        "tiers: [{device: optane}, {device: hdd}] | line 1: 'capacity' is missing",
        "tiers: [{device: optane, capacity: 10}, {device: hdd}] | neither a share",
        "tiers: [{device: optan, capacity: 1%}, {device: hdd}] | did you mean 'optane'?",
        "tiers: [{device: optane, capacity: 1%}, {device: hdd, readMBs: 1}] | did you mean"
            + " 'readMBps'?",
        "tiers: [{device: optane, capacity: 1%}, {device: hdd, readMBps: 0}] | readMBps: '0' must"
            + " be from",
        "tiers: [{device: optane, capacity: 1%}, {readMBps: 1}] | 'readLatencyUs' is missing",
      })
  void aWrongFileNamesTheCause(String yaml, String message) {
    assertThatThrownBy(() -> parse(yaml))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }
}
