package io.tierwise.edge.volume;

import io.tierwise.edge.volume.internal.background.PinnedMoves;
import io.tierwise.edge.volume.internal.device.ByteRanges;
import io.tierwise.edge.volume.internal.device.Device;
import io.tierwise.edge.volume.internal.device.TierDevice;
import io.tierwise.edge.volume.internal.format.Member;
import io.tierwise.edge.volume.internal.format.TierLabel;
import io.tierwise.edge.volume.internal.media.Media;
import io.tierwise.edge.volume.internal.serving.Lasting;
import io.tierwise.storage.engine.Engine;
import io.tierwise.storage.input.Bytes;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/**
 * Takes a faster tier from an open volume. Its pages go home by ordinary moves, and the tier is
 * gone once a manifest leaves it out.
 */
final class Detachment {
  private static final long PATIENCE_NANOS = TimeUnit.SECONDS.toNanos(10);

  private final Volume volume;
  private final Lasting lasting;
  private final Assembly assembly;
  private final Media media;
  private ByteRanges lost = new ByteRanges();

  Detachment(Volume volume, Lasting lasting, Assembly assembly) {
    this.volume = volume;
    this.lasting = lasting;
    this.assembly = assembly;
    media = lasting.media();
  }

  Detached detach(Path path, boolean mayLose) throws IOException {
    VolumeConfig config = media.config();
    int tier = config.indexOf(media.site, path);
    if (tier < 0 && wasDetached(path)) {
      return new Detached(path.toString(), true, List.of());
    } else if (tier < 0 || tier == config.faster().size()) {
      throw config.noFasterTier(media.site, path);
    }
    Member member = media.members().get(tier);
    volume.setLeaving(tier);
    try {
      evacuate(tier, mayLose);
      volume.reshape(
          old -> remove(tier, mayLose),
          number -> number == tier ? -1 : number < tier ? number : number - 1);
    } catch (IOException e) {
      volume.checkOpen();
      volume.setLeaving(PinnedMoves.NO_TIER);
      throw e;
    }
    tidy(member);
    return new Detached(member.device.name(), true, lost.list());
  }

  /** Waits while pages go home, until none is left that can, or nothing but errors come. */
  private void evacuate(int tier, boolean mayLose) throws IOException {
    long least = Long.MAX_VALUE;
    long errors = 0;
    long advancedNanos = 0;
    while (media.isBegun() && !assembly.moves.arePinsInPlace()) {
      volume.checkOpen();
      long left = assembly.pagesOn(tier) - (long) assembly.engine.with(Engine::faultyPages);
      if (left < least) {
        least = left;
        errors = lasting.faults().count();
        advancedNanos = assembly.engine.nowNanos();
      } else if (lasting.faults().count() > errors
          && (mayLose || assembly.engine.nowNanos() - advancedNanos > PATIENCE_NANOS)) {
        return;
      }
      volume.step(current -> current.background.await());
    }
  }

  private void remove(int tier, boolean mayLose) throws IOException {
    List<Member> members = new ArrayList<>(media.members());
    Member member = members.remove(tier);
    VolumeConfig next = media.config().without(tier);
    if (mayLose) {
      salvage(member);
    } else {
      assembly.committer.commit();
      if (assembly.pagesOn(tier) > 0) {
        throw new IOException(
            member.device.name()
                + ": "
                + Bytes.format((long) assembly.config.pageBytes() * assembly.pagesOn(tier))
                + " cannot be moved home ("
                + lasting.faults().last()
                + "); if this tier is at fault, --lost goes on without them");
      }
      media.prepare(next, members);
    }
    try {
      if (mayLose) {
        lost = assembly.engine.abandon(tier);
        // Stored first: the commit may strike these pages from the map of a tier that they came
        // from.
        ByteRanges all = lost.copy();
        all.addAll(media.manifests.lost());
        media.manifests.setLost(all);
        assembly.committer.commit();
      }
      media.change(next, members);
    } catch (IOException inDoubt) {
      throw new UncheckedIOException(inDoubt);
    }
  }

  /** Stops writing to a tier, and puts all that can be read of it durably at home. */
  private void salvage(Member member) throws IOException {
    boolean begun = media.isBegun();
    member.setCondemned(true);
    try {
      media.begin();
      assembly.committer.mend();
      assembly.moves.salvage();
      for (TierDevice device : media.devices()) {
        if (!device.equals(member.device)) {
          device.flushPages();
        }
      }
      assembly.devices.checkNoDoubts();
    } catch (IOException e) {
      if (!begun && media.isBegun()) {
        // The tier's own map does not say that the volume is in use, so it cannot rejoin.
        throw new UncheckedIOException(e);
      }
      member.setCondemned(false);
      throw e;
    }
  }

  /** A tier that took data with it keeps its label, so that it is not overwritten lightly. */
  private void tidy(Member member) throws IOException {
    try {
      member.map.copy().drop();
      if (lost.isEmpty()) {
        TierLabel.free(media.config().id()).write(member.device);
      }
    } catch (IOException e) {
      LoggerFactory.getLogger(Detachment.class)
          .warn("The tier is detached, but: {}", e.getMessage());
    } finally {
      media.site.release(member.device.raw());
    }
  }

  /** Whether the path is that of a tier which an earlier command detached. */
  private boolean wasDetached(Path path) throws IOException {
    String name = path.toAbsolutePath().toString();
    if (!media.site.exists(name)) {
      return false;
    }
    Device device = media.site.open(name);
    try {
      return TierLabel.read(device)
          .filter(label -> label.volume().equals(media.config().id()))
          .filter(label -> media.config().indexOf(label.tier()) < 0)
          .isPresent();
    } finally {
      media.site.release(device);
    }
  }
}
