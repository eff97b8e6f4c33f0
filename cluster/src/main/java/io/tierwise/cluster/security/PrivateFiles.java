package io.tierwise.cluster.security;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Objects;

/** Writes files and folders, whole or not at all, that only their owner can ever have read. */
final class PrivateFiles {
  private PrivateFiles() {}

  static Path ensureFolder(Path folder) throws IOException {
    return Files.isDirectory(folder)
        ? folder
        : Files.createDirectories(
            folder,
            PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
  }

  /** Makes a folder that does not exist yet, with these texts by their file names. */
  static void createFolder(Path folder, Map<String, String> files) throws IOException {
    Path draft = Files.createTempDirectory(ensureFolder(parent(folder)), ".new-");
    try {
      for (Map.Entry<String, String> file : files.entrySet()) {
        replace(draft.resolve(file.getKey()), file.getValue());
      }
      Files.move(draft, folder, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      for (String name : files.keySet()) {
        Files.deleteIfExists(draft.resolve(name));
      }
      Files.deleteIfExists(draft);
    }
  }

  static void replace(Path file, String text) throws IOException {
    // A temporary file has mode 600 from its first moment.
    Path draft = Files.createTempFile(ensureFolder(parent(file)), ".new-", "");
    try {
      Files.writeString(draft, text);
      try (FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE)) {
        channel.force(true);
      }
      Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static Path parent(Path path) {
    return Objects.requireNonNull(path.toAbsolutePath().getParent());
  }
}
