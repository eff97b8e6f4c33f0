package io.tierwise.benchmarks;

import java.util.Locale;

/** How a delayed device takes several requests. */
enum SlowDevice {
  /** Many at once, as a disk array or a network volume does. */
  PARALLEL,
  /** One at a time, as a disk does. */
  SERIAL;

  String label() {
    return name().toLowerCase(Locale.ROOT);
  }
}
