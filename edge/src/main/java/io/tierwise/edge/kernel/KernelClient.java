package io.tierwise.edge.kernel;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one of the kernel's NBD devices connected to a volume, across restarts of its daemon. No
 * data passes through it: the kernel holds requests while its socket is dead, and this class brings
 * it a new one.
 */
public final class KernelClient {
  private static final Logger LOG = LoggerFactory.getLogger(KernelClient.class);
  private static final long RETRY_MILLIS = 20;

  /** It offers a socket this often even unasked, which also tells the kernel of a new size. */
  private static final int OFFER_MILLIS = 5000;

  private final Path socket;
  private final KernelDevice device;
  private String volume = "";
  private boolean stopped;

  KernelClient(Path socket, KernelDevice device) {
    this.socket = socket;
    this.device = device;
  }

  /** {@code hold} is how long requests wait for the daemon before they fail. */
  public static KernelClient of(Path socket, Path device, Duration hold) {
    return new KernelClient(socket, new NetlinkDevice(device, hold));
  }

  /** Connects the device, or takes it over if it is connected to this volume already. */
  public synchronized void connect() throws IOException {
    ExportConnection export;
    try {
      export = ExportConnection.open(socket);
    } catch (IOException e) {
      throw new BadInputException(socket + ": no daemon answers there: " + e.getMessage(), e);
    }
    try (export) {
      Optional<String> backend = device.backend();
      if (export.description().isEmpty()) {
        // Such a daemon also loses unflushed writes when it is killed.
        throw new BadInputException(socket + ": its server is no Tierwise daemon of this release");
      } else if (backend.isEmpty()) {
        device.connect(export);
      } else if (backend.get().equals(export.description())) {
        device.reconnect(export);
      } else {
        throw new BadInputException(device.name() + ": is connected to something else");
      }
      volume = export.description();
    }
  }

  /** Returns when the device has been disconnected, here or by anyone else. */
  public void stayConnected() throws IOException, InterruptedException {
    String problem = "";
    while (isConnected()) {
      try (ExportConnection export = ExportConnection.open(socket)) {
        offer(export);
        if (!problem.isEmpty()) {
          LOG.info("{} is connected again", device.name());
          problem = "";
        }
        export.socket().awaitHangUp(OFFER_MILLIS);
      } catch (IOException | BadInputException e) {
        if (problem.isEmpty()
            || (e instanceof BadInputException && !problem.equals(e.getMessage()))) {
          problem = String.valueOf(e.getMessage());
          LOG.warn("{} holds its requests and waits for the daemon: {}", device.name(), problem);
        }
      }
      Thread.sleep(RETRY_MILLIS);
    }
  }

  /** Frees the device. Any thread may call it. */
  public synchronized void disconnect() throws IOException {
    if (isConnected()) {
      stopped = true;
      device.disconnect();
    }
  }

  private synchronized boolean isConnected() throws IOException {
    // A kernel before 5.14 keeps no description.
    return !stopped
        && device
            .backend()
            .filter(backend -> backend.isEmpty() || backend.equals(volume))
            .isPresent();
  }

  private synchronized void offer(ExportConnection export) throws IOException {
    if (!export.description().equals(volume)) {
      throw new BadInputException(socket + ": now serves another volume");
    } else if (!stopped) {
      device.reconnect(export);
    }
  }
}
