package io.tierwise.edge.volume;

import it.unimi.dsi.fastutil.longs.LongArrayList;
import java.io.IOException;

/** Makes writes and map changes durable, in the one order that is safe. Any thread may call it. */
final class Committer {
  private final SharedEngine engine;
  private final TierDevices devices;
  private final StoredMap map;

  /** Kept over a failure, so that the next commit makes them durable. */
  private final LongArrayList changes = new LongArrayList();

  Committer(SharedEngine engine, TierDevices devices, StoredMap map) {
    this.engine = engine;
    this.devices = devices;
    this.map = map;
  }

  /** Data before the map that points to it; the map before the slots that it frees. */
  synchronized void commit() throws IOException {
    engine.takeChanges(changes);
    devices.flush();
    if (!changes.isEmpty()) {
      map.commit(changes);
      engine.recycle(changes);
      changes.clear();
    }
  }

  synchronized boolean hasChanges() {
    return !changes.isEmpty() || engine.hasChanges();
  }
}
