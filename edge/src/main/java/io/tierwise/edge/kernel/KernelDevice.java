package io.tierwise.edge.kernel;

import java.io.IOException;
import java.util.Optional;

/** One of the kernel's NBD devices. Tests stand in for the kernel. */
interface KernelDevice {
  String name();

  /**
   * What it is connected to, as an export's description; empty if it is free. It is the empty text
   * if whoever connected it gave none.
   */
  Optional<String> backend() throws IOException;

  /** Connects a free device. */
  void connect(ExportConnection export) throws IOException;

  /** Gives it the export's size, and the socket if the one that it has is dead. */
  void reconnect(ExportConnection export) throws IOException;

  /** Frees the device. Requests that it holds fail. */
  void disconnect() throws IOException;
}
