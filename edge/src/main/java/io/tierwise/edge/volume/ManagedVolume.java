package io.tierwise.edge.volume;

import io.tierwise.edge.device.Extent;
import io.tierwise.edge.media.DetachResult;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/** What the {@code volume} commands do to an open volume, in this process or in a daemon. */
public interface ManagedVolume {
  VolumeStatus status() throws IOException;

  /** The ranges that read as errors until they are written again. */
  List<Extent> lostRanges() throws IOException;

  /** The ranges that only the faster tiers hold. */
  List<Extent> dirtyRanges() throws IOException;

  /** Starts sending every page home, where it stays whatever the policy and the pins say. */
  void drain() throws IOException;

  /** Makes every write and every move so far durable. */
  void commit() throws IOException;

  /** Lets the lost ranges be read again, with whatever older data is there. */
  void acceptOldData() throws IOException;

  /** Changes some of the caching settings, by their keys, now and for every later opening. */
  void store(Map<String, String> settings) throws IOException;

  /**
   * Adds an empty faster tier, with a pause in service. Nothing happens if it is a tier already.
   *
   * @param position its number; the tier that had it and the slower ones move down
   * @param force overwrite data that it holds
   */
  void attach(NewVolume.Tier tier, int position, boolean force) throws IOException;

  /**
   * Sends a faster tier's pages home while the volume serves, and goes on without the tier.
   *
   * @param lost go on even if some pages cannot be read, whose ranges are then lost
   */
  DetachResult detach(Path tier, boolean lost) throws IOException;

  /**
   * Makes the volume larger. The new part reads as zeros unless it is adopted.
   *
   * @param bytes the new size, to which a file is extended; zero for all of the slowest tier
   * @param adopt keep what the slowest tier already holds past the old end
   * @param force erase that
   */
  void grow(long bytes, boolean adopt, boolean force) throws IOException;

  /**
   * Measures every tier without changing its data, and keeps the result for the volume's policies.
   * Requests wait meanwhile, so a daemon measures more briefly.
   */
  void calibrate() throws IOException;
}
