package io.tierwise.edge.format;

import io.tierwise.edge.device.ByteRanges;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.device.WriteStamp;
import java.io.IOException;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Writes the manifest to every faster tier and to the folder, and its number to the slowest tier,
 * so that each of them knows how new the others must be. To <i>publish</i> a manifest is to write
 * and flush it. To <i>stamp</i> is to write it ahead of a flush that a commit makes anyway. Any
 * thread may call it.
 */
public final class ManifestWriter {
  private static final Logger LOG = LoggerFactory.getLogger(ManifestWriter.class);

  /** Stamps earn 1 ns of credit for every 200 ns that pass: at most 0.5% of the time. */
  private static final int TIME_PER_CREDIT = 200;

  private static final long MOST_CREDIT_NANOS = TimeUnit.MILLISECONDS.toNanos(2);
  private static final long LONGEST_UNSTAMPED_NANOS = TimeUnit.MILLISECONDS.toNanos(50);

  /** Which parts have a manifest durably. */
  public record Coverage(boolean allTiers, boolean folder) {}

  public final HomeFingerprint fingerprint;
  public final WriteStampRecorder writeStamps;
  public final WriteLog writeLog;

  private final VolumeStorage storage;
  private final TierDevice home;
  private final LongSupplier clock;
  private final long run = UUID.randomUUID().getLeastSignificantBits();
  private List<FasterTier> fasterTiers;
  private @Nullable ManifestArea folder;
  private Manifest.Description description;
  private Manifest.State state = Manifest.State.IN_USE;
  private WriteStamp homeStamp = WriteStamp.NONE;
  private long sequence;
  private long folderFloor;
  private long homeFloor;
  private long lostSequence;
  private ByteRanges lost;
  private boolean copiesFlushed;
  private boolean marksHome;
  private boolean folderSettled;
  private @Nullable IOException lastFailure;

  private long stampSequence;
  private long stampVersion;
  private long stampedNanos;
  private long creditNanos = MOST_CREDIT_NANOS;
  private long creditedNanos;
  private boolean behind;
  private boolean unpublished;

  /** Continues from the manifest that was {@code found}, with numbers above {@code sequence}. */
  public ManifestWriter(
      VolumeStorage storage,
      WriteLog writeLog,
      Manifest found,
      long sequence,
      List<FasterTier> fasterTiers,
      @Nullable ManifestArea folder,
      TierDevice home,
      LongSupplier clock) {
    this.storage = storage;
    this.writeLog = writeLog;
    this.fasterTiers = fasterTiers;
    this.folder = folder;
    this.home = home;
    this.clock = clock;
    this.sequence = sequence;
    fingerprint = new HomeFingerprint(found.fingerprint());
    writeStamps = new WriteStampRecorder(this, home);
    description = found.description();
    folderFloor = found.folderFloor();
    homeFloor = found.homeFloor();
    lostSequence = found.lostSequence();
    lost = found.lost();
  }

  public synchronized ByteRanges lost() {
    return lost;
  }

  /** Sets what the next manifests say of the volume's tiers and settings. */
  public synchronized void describe(VolumeConfig config, List<FasterTier> next) {
    description = Manifest.Description.of(config);
    fasterTiers = next;
  }

  /**
   * Records that the volume is opened or stopped, on every part that is needed to open it. The maps
   * and their copies must have been written whole.
   *
   * @param whole whether the slowest tier has all of the data; null to leave its attribute alone
   */
  public synchronized void recordState(Manifest.State next, @Nullable Boolean whole)
      throws IOException {
    state = next;
    homeStamp = WriteStamp.NONE;
    copiesFlushed = true;
    fingerprint.name(true);
    publishEverywhere();
    if (whole != null) {
      HomeIdentity.State state = state(whole);
      marksHome = HomeIdentity.put(home.raw(), description.config().id(), state, true);
      homeFloor = marksHome ? state.durable() : 0;
    }
    if (next != Manifest.State.IN_USE) {
      homeStamp = home.raw().writeStamp();
    }
    // The second manifest tells each part that the others have the first.
    publishEverywhere();
  }

  /** Sets the lost ranges of the next manifests. */
  public synchronized void willLose(ByteRanges ranges) {
    lost = ranges;
    lostSequence = ++sequence;
  }

  /** Durably replaces the lost ranges. */
  public synchronized void setLost(ByteRanges ranges) throws IOException {
    willLose(ranges);
    publish(true);
  }

  /** Durably takes a range of the slowest tier out of the fingerprint, before it is written. */
  public void beforeHomeWrite(long firstPage, long endPage) throws IOException {
    if (fingerprint.release(firstPage, endPage)) {
      synchronized (this) {
        if (fingerprint.release(firstPage, endPage)) {
          long startNanos = clock.getAsLong();
          publish(false);
          creditNanos -= clock.getAsLong() - startNanos;
        }
      }
    }
  }

  /** Must precede a commit that makes a page dirty. */
  public synchronized void beforeDirtying() throws IOException {
    if (copiesFlushed) {
      copiesFlushed = false;
      sequence++;
      if (!writeToFolder(true)) {
        copiesFlushed = true;
        for (FasterTier faster : fasterTiers) {
          faster.map.copy().drop();
        }
        copiesFlushed = false;
      }
    }
  }

  /** Makes the folder's copies of the maps durable. Only the committer may call it. */
  public synchronized void flushCopies() throws IOException {
    if (!copiesFlushed) {
      for (FasterTier faster : fasterTiers) {
        faster.map.copy().flush();
      }
      copiesFlushed = true;
      publish(true);
    }
  }

  /** Makes the last manifest durable on parts that missed it, or that nothing else flushes. */
  public synchronized void flushStamp() throws IOException {
    if (unpublished) {
      publish(fasterTiers.isEmpty());
    }
  }

  /** Gives a new tier its manifest before any other part names it. */
  public synchronized void introduce(FasterTier faster) throws IOException {
    sequence++;
    faster.write(manifest());
    faster.device.flush();
  }

  /**
   * Gives the faster tiers a new manifest number, by which an earlier copy of one is known to be
   * old. It costs each tier a write and no flush. Unless {@code always}, it is put off for up to 50
   * ms while its time credit is used up. If it returns true, call {@link #stamped} after flushing
   * the tiers.
   */
  public synchronized boolean stamp(boolean always) throws IOException {
    long startNanos = clock.getAsLong();
    long earnedNanos = (startNanos - creditedNanos) / TIME_PER_CREDIT;
    creditNanos =
        Math.min(MOST_CREDIT_NANOS, Math.max(-MOST_CREDIT_NANOS, creditNanos) + earnedNanos);
    creditedNanos = startNanos;
    behind = !always && creditNanos <= 0;
    if (behind && startNanos - stampedNanos < LONGEST_UNSTAMPED_NANOS) {
      return false;
    }
    behind = false;
    fingerprint.name(creditNanos > 0);
    if (fingerprint.isNearlyFull()) {
      publish(false);
    }
    sequence++;
    Manifest manifest = manifest();
    unpublished = true;
    stampSequence = sequence;
    stampVersion = fingerprint.version();
    for (FasterTier faster : fasterTiers) {
      try {
        if (!faster.isAbandoned() && !faster.device.backoff.isPaused()) {
          faster.write(manifest);
        }
      } catch (IOException e) {
        lastFailure = e;
      }
    }
    stampedNanos = clock.getAsLong();
    creditNanos -= stampedNanos - startNanos;
    return true;
  }

  public synchronized void stamped() {
    long startNanos = clock.getAsLong();
    if (writeToFolder(false) && (fasterTiers.isEmpty() || tierFloor() >= stampSequence)) {
      fingerprint.published(stampVersion, false);
    }
    creditNanos -= clock.getAsLong() - startNanos;
  }

  /** Whether a stamp was put off, and no flush has come for 50 ms to make up for it. */
  public synchronized boolean isBehind(long nowNanos) {
    return behind && nowNanos - creditedNanos >= LONGEST_UNSTAMPED_NANOS;
  }

  /** Makes a new manifest durable on every part that takes it, and fails if none does. */
  public synchronized Coverage publish(boolean inFolder) throws IOException {
    sequence++;
    Manifest manifest = manifest();
    long version = fingerprint.version();
    int reached = 0;
    int abandoned = 0;
    for (FasterTier faster : fasterTiers) {
      try {
        if (faster.isAbandoned()) {
          abandoned++;
        } else if (inFolder || !faster.device.backoff.isPaused()) {
          faster.write(manifest);
          faster.device.flush();
          reached += faster.floor().sequence() == sequence ? 1 : 0;
        }
      } catch (IOException e) {
        lastFailure = e;
      }
    }
    boolean durably = inFolder || reached < fasterTiers.size() || fingerprint.isAnchorWithdrawn();
    boolean inFolderToo = writeToFolder(durably);
    if (reached == 0 && !inFolderToo) {
      throw failure();
    }
    fingerprint.published(version, durably);
    unpublished = !inFolderToo || reached + abandoned < fasterTiers.size();
    return new Coverage(reached + abandoned == fasterTiers.size(), inFolderToo && durably);
  }

  /** Publishes what the slowest tier's stamp now is, or that it is unknown. */
  synchronized void publish(WriteStamp stamp) throws IOException {
    homeStamp = stamp;
    publish(false);
  }

  /** The last failure to write a manifest. */
  public synchronized IOException failure() {
    return lastFailure == null
        ? new IOException("no part of the volume can be written")
        : lastFailure;
  }

  private void publishEverywhere() throws IOException {
    Coverage coverage = publish(true);
    if (!coverage.allTiers()) {
      throw failure();
    } else if (!coverage.folder()) {
      LOG.warn("The folder cannot be kept up to date: {}", failure().getMessage());
    }
  }

  /** Writes the folder's manifest, and returns whether that succeeded. */
  private boolean writeToFolder(boolean durably) {
    try {
      if (folder == null) {
        folder = ManifestArea.inFolder(storage, description.config().id());
      }
      if (!folderSettled) {
        // A killed daemon's last manifest may not be durable, and this write replaces the other.
        folder.settle();
        folderSettled = true;
      }
      folder.write(manifest());
      if (durably) {
        folder.flush();
        folderFloor = sequence;
      }
    } catch (IOException e) {
      lastFailure = e;
      return false;
    }
    try {
      if (marksHome && state == Manifest.State.IN_USE) {
        HomeIdentity.put(home.raw(), description.config().id(), state(false), false);
      }
    } catch (IOException e) {
      LOG.debug("the slowest tier keeps its earlier number", e);
    }
    return true;
  }

  private HomeIdentity.State state(boolean whole) {
    long latest = fasterTiers.isEmpty() ? sequence : tierFloor();
    return new HomeIdentity.State(
        whole, Math.max(homeFloor, Math.min(folderFloor, latest)), latest, storage.boot());
  }

  private long tierFloor() {
    return fasterTiers.stream().mapToLong(faster -> faster.floor().sequence()).max().orElse(0);
  }

  private Manifest manifest() {
    writeLog.beforeManifest(sequence);
    return new Manifest(
        description,
        sequence,
        run,
        storage.boot(),
        state,
        copiesFlushed,
        fasterTiers.stream().map(FasterTier::floor).toList(),
        folderFloor,
        homeFloor,
        fingerprint.snapshot(),
        homeStamp,
        lostSequence,
        lost);
  }
}
