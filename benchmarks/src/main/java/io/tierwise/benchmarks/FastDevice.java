package io.tierwise.benchmarks;

import java.nio.file.Path;

/** Where a scratch volume's fast tier is. */
enum FastDevice {
  /** tmpfs, whose flushes cost nothing. */
  MEMORY("/dev/shm"),
  /** The host's own drive. Unlike /tmp, this folder is never in memory. */
  DISK("/var/tmp");

  private final String folder;

  FastDevice(String folder) {
    this.folder = folder;
  }

  Path folder() {
    return Path.of(folder);
  }
}
