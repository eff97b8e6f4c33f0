package io.tierwise.cli.volume;

import io.tierwise.cli.Progress;
import io.tierwise.edge.volume.StoppedVolume;
import java.io.IOException;
import java.util.List;
import picocli.CommandLine.Command;

/** {@code tierwise volume check}. */
@Command(
    name = "check",
    description =
        "Verify a stopped volume's map and tiers, and read every page on its faster tiers. Writes"
            + " nothing.")
final class CheckCommand extends OnVolume {
  private record Report(boolean ok, long checkedPages, List<String> problems, List<String> notes) {}

  @Override
  public Integer call() throws IOException {
    try (StoppedVolume volume = StoppedVolume.open(folder)) {
      long pages = volume.status().pagesAway();
      List<String> problems;
      try (Progress progress = new Progress()) {
        problems = volume.check(done -> progress.show((double) done / pages, () -> "checking"));
      }
      String sound =
          folder
              + ": the map and the tiers agree; read "
              + StatusCommand.size(pages, volume.status())
              + " on the faster tiers";
      volume.notes().forEach(note -> System.err.println("tierwise: " + note));
      report(
          new Report(problems.isEmpty(), pages, problems, volume.notes()),
          problems.isEmpty() ? sound : String.join("\n", problems));
      return problems.isEmpty() ? 0 : 1;
    }
  }
}
