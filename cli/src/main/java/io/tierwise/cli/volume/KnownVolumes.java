package io.tierwise.cli.volume;

import io.tierwise.cli.shared.HomeFolder;
import io.tierwise.edge.access.PrivateFiles;
import io.tierwise.edge.format.VolumeConfig;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Finds a host's volumes: those of the systemd units, and those that this user has made or served,
 * each of which has a link in the user's {@link HomeFolder}.
 */
final class KnownVolumes {
  private static final Path OF_UNITS = Path.of("/var/lib/tierwise/volumes");

  private KnownVolumes() {}

  /** A volume works all the same if this fails, so it is only logged. */
  static void remember(Path folder) {
    try {
      Path links = PrivateFiles.ensureFolder(links());
      for (Path link : entries(links)) {
        if (Files.notExists(link)) {
          Files.deleteIfExists(link);
        }
      }
      Path link = links.resolve(VolumeConfig.read(folder).id().toString());
      Files.deleteIfExists(link);
      Files.createSymbolicLink(link, folder.toRealPath());
    } catch (IOException e) {
      LoggerFactory.getLogger(KnownVolumes.class).debug("'volume list' will not show it", e);
    }
  }

  /** Their folders, with any in these other places, in order of name. */
  static SortedSet<Path> find(List<Path> parents) throws IOException {
    SortedSet<Path> folders = new TreeSet<>();
    for (Path parent : Stream.concat(Stream.of(OF_UNITS, links()), parents.stream()).toList()) {
      for (Path folder : Files.isReadable(parent) ? entries(parent) : List.<Path>of()) {
        if (Files.exists(folder.resolve(VolumeConfig.FILE))) {
          folders.add(folder.toRealPath());
        }
      }
    }
    return folders;
  }

  private static Path links() {
    return HomeFolder.get().resolve("known-volumes");
  }

  private static List<Path> entries(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.toList();
    }
  }
}
