package io.tierwise.cli.volume;

import io.tierwise.cli.Console;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** What every {@code volume} command takes. */
abstract class OnVolume implements Callable<Integer> {
  @Parameters(
      index = "0",
      paramLabel = "DIR",
      description = "The volume's folder, which holds its page map.")
  Path folder = Path.of("");

  @Option(names = "--json", description = "Print one JSON document.")
  boolean json;

  /** Prints the document if JSON was asked for, and the text otherwise. */
  final int report(Object document, Object text) {
    if (json) {
      Console.json(document);
    } else {
      Console.out().println(text);
    }
    return 0;
  }
}
