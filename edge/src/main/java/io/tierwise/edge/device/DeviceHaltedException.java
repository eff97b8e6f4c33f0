package io.tierwise.edge.device;

import java.io.IOException;
import org.jspecify.annotations.Nullable;

/**
 * A {@link BlockDevice} has stopped for good, and its process is about to end. The request may
 * succeed when it is sent to the next process, so a client should not be told that it has failed.
 */
public final class DeviceHaltedException extends IOException {
  private static final long serialVersionUID = 1;

  public DeviceHaltedException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
