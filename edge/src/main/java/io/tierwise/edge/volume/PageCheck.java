package io.tierwise.edge.volume;

import io.tierwise.edge.device.BlockChecksums;
import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.format.VolumeContents;
import io.tierwise.edge.media.HomeComparison;
import io.tierwise.storage.engine.PageParts;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongConsumer;

/**
 * Reads every page on a stopped volume's faster tiers, verifies its checksums, and compares the
 * clean ones with home. It writes nothing until {@link #repair}.
 */
final class PageCheck {
  private static final int MOST_PROBLEMS = 100;

  /** A block of a dirty page that fails its checksum, while its copy at home passes. */
  private record Restorable(TierDevice device, long block, long address) {}

  private final VolumeContents contents;
  private final TierDevice home;
  private final PageParts parts;
  private final HomeComparison comparison;
  private final ByteBuffer block = BlockDevice.alignedBuffer(Device.PAGE);
  private final List<String> problems = new ArrayList<>();
  private final List<Restorable> restorable = new ArrayList<>();
  private long checkedPages;
  private long repairedPages;

  PageCheck(VolumeContents contents) {
    this.contents = contents;
    home = contents.devices().get(contents.cells().size());
    parts = home.parts;
    comparison = new HomeComparison(home);
  }

  /** Tells {@code progress} how many pages are done. */
  StoppedVolume.Findings run(LongConsumer progress) {
    contents.forEach(
        (page, tier, slot, held, dirty) -> {
          try {
            if (dirty == 0) {
              checkClean(page, contents.devices().get(tier), slot, held);
            } else {
              checkDirty(page, contents.devices().get(tier), slot, held);
            }
          } catch (IOException e) {
            if (problems.size() < MOST_PROBLEMS) {
              problems.add(
                  "offset "
                      + page * parts.pageBytes()
                      + " on tier "
                      + tier
                      + ": "
                      + e.getMessage());
            }
          }
          progress.accept(++checkedPages);
        });
    if (!contents.lost().isEmpty()) {
      problems.add(
          Bytes.format(contents.lost().bytes())
              + " is lost and reads as errors; 'tierwise volume status' lists it");
    }
    return new StoppedVolume.Findings(problems, repairedPages);
  }

  /**
   * Restores blocks from home. The volume must have begun, and its stop records the stale slots.
   */
  void repair() throws IOException {
    for (Restorable each : restorable) {
      home.load(each.address(), block.clear(), each.address());
      each.device().store(each.block(), block.clear(), index -> each.address(), true);
      each.device().flush();
    }
  }

  /** A stale slot is not believed anyway, so only an error in reading it counts. */
  private void checkClean(long page, TierDevice device, int slot, int held) throws IOException {
    boolean believed = !device.isStale(slot);
    try {
      if (!comparison.isSame(device, slot, page, held) && believed) {
        repairedPages++;
        device.markStale(slot);
        throw new IOException(
            "it passes its checksum and differs from its copy on the slowest tier, which must have"
                + " been changed or damaged. That copy is served from now on");
      }
    } catch (BlockChecksums.Mismatch damaged) {
      repairedPages += believed ? 1 : 0;
      device.markStale(slot);
    }
  }

  private void checkDirty(long page, TierDevice device, int slot, int held) throws IOException {
    try {
      comparison.checkReadable(device, slot, page, held);
    } catch (BlockChecksums.Mismatch damaged) {
      List<Restorable> found = new ArrayList<>();
      for (int index = 0; index < parts.pageBlocks(); index++) {
        Restorable each =
            new Restorable(device, parts.firstBlock(slot) + index, parts.firstBlock(page) + index);
        if ((held & parts.of(each.address())) != 0 && isDamaged(each)) {
          home.load(each.address(), block.clear(), each.address());
          if (!device.checksums().matches(each.block(), block.clear(), each.address())) {
            throw new IOException(
                "it is dirty and fails its checksum, so it reads as an error until it is written"
                    + " again",
                damaged);
          }
          found.add(each);
        }
      }
      restorable.addAll(found);
      repairedPages++;
    }
  }

  private boolean isDamaged(Restorable each) throws IOException {
    try {
      each.device().load(each.block(), block.clear(), each.address());
      return false;
    } catch (BlockChecksums.Mismatch damaged) {
      return true;
    }
  }
}
