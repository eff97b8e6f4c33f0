package io.tierwise.cli;

import java.util.LinkedHashMap;
import java.util.Map;
import picocli.CommandLine.Option;

/** The {@code --set} flag, which overrides policies' settings. */
public final class SettingFlags {
  @Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Override a policy's setting, such as placement.learningRate=0.01.")
  private Map<String, String> settings = new LinkedHashMap<>();

  public Map<String, String> given() {
    return settings;
  }
}
