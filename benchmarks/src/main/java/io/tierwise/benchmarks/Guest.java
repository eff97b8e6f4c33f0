package io.tierwise.benchmarks;

import io.tierwise.benchmarks.shared.Installation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Debian's kernel under emulation, with the scripts of {@code benchmarks/guest}. */
final class Guest {
  private static final Path SCRIPTS = Installation.ROOT.resolve("benchmarks/guest");
  private static final Path IMAGE = Installation.ROOT.resolve("benchmarks/target/guest");

  private Guest() {}

  /** Returns false after printing what is missing or went wrong. */
  static boolean prepare() throws IOException, InterruptedException {
    return new ProcessBuilder(SCRIPTS.resolve("prepare").toString(), IMAGE.toString())
            .inheritIO()
            .start()
            .waitFor()
        == 0;
  }

  /** Boots into a script with one argument. More words are arguments for QEMU. */
  static List<String> command(String script, String argument) {
    return List.of(SCRIPTS.resolve("boot").toString(), IMAGE.toString(), script, argument);
  }

  /** Puts this JDK and an edge host's Tierwise into a disk image. */
  static List<String> packPrograms(String image) {
    return List.of(SCRIPTS.resolve("pack").toString(), System.getProperty("java.home"), image);
  }
}
