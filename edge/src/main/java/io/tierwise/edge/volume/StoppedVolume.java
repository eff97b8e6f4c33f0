package io.tierwise.edge.volume;

import io.tierwise.edge.device.Extent;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.VolumeContents;
import io.tierwise.edge.format.VolumeStorage;
import io.tierwise.edge.media.FormatOne;
import io.tierwise.edge.media.Overrides;
import io.tierwise.edge.media.TierSet;
import io.tierwise.edge.media.VolumeFiles;
import io.tierwise.edge.media.VolumeScan;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** A volume that no daemon serves, locked for maintenance. One thread at a time. */
public final class StoppedVolume implements Closeable {
  /**
   * What a check found.
   *
   * @param problems the first of those that need the user
   * @param repairedPages pages that were damaged on a faster tier, and that home has whole
   */
  public record Findings(List<String> problems, long repairedPages) {}

  private final VolumeStorage storage;
  private VolumeContents contents;

  /** Null for a volume of format 1. */
  private final @Nullable TierSet tierSet;

  StoppedVolume(VolumeStorage storage, LongSupplier clock) throws IOException {
    this.storage = storage;

    VolumeConfig described = storage.description();
    if (FormatOne.isCurrent(storage, described, Set.of())) {
      tierSet = null;
      contents = new FormatOne(storage, described, Overrides.NONE, Set.of(), clock).contents();
    } else {
      tierSet = new VolumeScan(storage, described, Set.of(), clock).tierSet(Overrides.NONE);
      contents = tierSet.contents();
    }
  }

  /** Verifies the description, the maps and that the parts belong together, and writes nothing. */
  public static StoppedVolume open(Path folder) throws IOException {
    VolumeFiles files = VolumeFiles.ofVolume(folder);
    try {
      return new StoppedVolume(files, Volume.clock());
    } catch (IOException | RuntimeException e) {
      files.close();
      throw e;
    }
  }

  public VolumeStatus status() {
    return VolumeStatus.of(contents);
  }

  /** The ranges that read as errors until they are written again. */
  public List<Extent> lostRanges() {
    return contents.lost().list();
  }

  /** What is amiss, but will be repaired when the volume is next served. */
  public List<String> notes() {
    return contents.notes();
  }

  /**
   * Verifies every page on the faster tiers, and repairs those that home has whole. It writes
   * nothing unless there are such. {@code progress} is told how many pages are done.
   */
  public Findings check(LongConsumer progress) throws IOException {
    PageCheck check = new PageCheck(contents);
    Findings findings = check.run(progress);
    if (findings.repairedPages() > 0 && tierSet != null) {
      tierSet.begin();
      check.repair();
      tierSet.stop(tierSet.wasDrained());
      contents = tierSet.contents();
    }
    return findings;
  }

  @Override
  public void close() throws IOException {
    storage.close();
  }
}
