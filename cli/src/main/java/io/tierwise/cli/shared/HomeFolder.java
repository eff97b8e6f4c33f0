package io.tierwise.cli.shared;

import java.nio.file.Path;

/** Where a user's commands keep their state. */
public final class HomeFolder {
  private HomeFolder() {}

  public static Path get() {
    Path usual = Path.of(System.getProperty("user.home"), ".tierwise");
    return Flag.variable("TIERWISE_HOME").map(Path::of).orElse(usual).toAbsolutePath();
  }
}
