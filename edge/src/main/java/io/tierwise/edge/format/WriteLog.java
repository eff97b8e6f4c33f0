package io.tierwise.edge.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.tierwise.edge.device.Device;
import io.tierwise.storage.engine.PageParts;
import io.tierwise.storage.engine.Route;
import java.io.IOException;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * What clients have written since the last commit, in a mapped file of the volume's folder. It
 * costs no I/O and outlives the process, though not the operating system. The data is on the
 * devices already, so after a kill this log is all that is needed to find every write that was
 * answered. Any thread may call it.
 *
 * <p>Moves are not logged. The slot that a page has left is not used again before a commit, so a
 * recovery may put the page back where its last write left it.
 */
public final class WriteLog {
  // The header. KEY stands for the volume and the boot, and SEQUENCE is that of the last manifest
  // that may exist. HEAD has the number of the first event in its high half, and their count in its
  // low half, so that one store replaces them all.
  private static final int KEY = 0;
  private static final int SEQUENCE = 8;
  private static final int HEAD = 16;
  private static final int DOUBTED = 24;

  /** For each write behind, its offset and its length. The length is zero if the slot is free. */
  private static final int BEHIND = 32;

  private static final int EVENTS = Device.PAGE;

  /** More than a commit lets gather, with room for the requests that are under way by then. */
  private static final int MOST_EVENTS = 5 << 15;

  /** A write that was answered before any device had it. */
  public record Behind(int slot, long offset, ByteBuffer data) {}

  private final VolumeStorage storage;
  private final UUID volume;
  private final int fileBytes;

  /** The events that fit in each half of the file. The halves take turns. */
  private final int capacity;

  /** Null until it is known to be this volume's latest, or is made so. */
  private @Nullable ByteBuffer file;

  private @Nullable ByteBuffer payloads;
  private volatile boolean complete;
  private volatile boolean doubted;

  /** A log with nothing to recover. */
  public WriteLog(VolumeStorage storage, VolumeConfig config) {
    this.storage = storage;
    volume = config.id();
    capacity = (int) Math.min(MOST_EVENTS, config.sizeBytes() / Device.PAGE * 4 / 64 * 64 + 64);
    fileBytes = EVENTS + 2 * capacity * ChangeLog.EVENT_BYTES;
  }

  /**
   * The log that an earlier process left, if it is from this boot and knows of the manifest with
   * this number. An old copy of the folder has an older one.
   */
  public static WriteLog find(VolumeStorage storage, VolumeConfig config, long sequence) {
    WriteLog log = new WriteLog(storage, config);
    ByteBuffer found =
        storage.exists(log.fileName()) ? log.map(log.fileName(), log.fileBytes) : null;
    if (found != null
        && !storage.boot().isEmpty()
        && found.getLong(KEY) == log.key()
        && found.getLong(SEQUENCE) >= sequence) {
      log.file = found;
      log.doubted = found.getLong(DOUBTED) != 0;
    }
    return log;
  }

  /** Whether an earlier process left it and it is current, or it has {@link #begin begun}. */
  public synchronized boolean isCurrent() {
    return file != null;
  }

  /** The events that were logged, in order. */
  public synchronized ChangeLog events(PageParts parts) {
    ChangeLog events = new ChangeLog(parts);
    long head = file == null ? 0 : file.getLong(HEAD);
    for (int event = 0; file != null && event < (int) head; event++) {
      events.read(file, position(head, event));
    }
    return events;
  }

  /** Readies the file, before any manifest is written. What a current log holds is kept. */
  public synchronized void begin() {
    ByteBuffer fresh = file == null ? map(fileName(), fileBytes) : null;
    if (fresh != null) {
      fresh.putLong(KEY, 0);
      VarHandle.releaseFence();
      fresh.put(SEQUENCE, new byte[EVENTS - SEQUENCE]);
      VarHandle.releaseFence();
      file = fresh.putLong(KEY, key());
    }
  }

  /** Must precede the writing of a manifest with this number. */
  synchronized void beforeManifest(long sequence) {
    if (file != null) {
      file.putLong(SEQUENCE, sequence);
    }
  }

  /** Logs the events from this one on. */
  public synchronized void append(ChangeLog events, int first) {
    if (file != null && complete) {
      store(file, file.getLong(HEAD), events, first);
    }
  }

  /**
   * Replaces its events after a commit with those that are left.
   *
   * @param inDoubt whether a device may have dropped writes, and that is not repaired yet
   */
  public synchronized void replace(ChangeLog left, BooleanSupplier inDoubt) {
    if (file != null) {
      long first = file.getLong(HEAD) >>> Integer.SIZE == 0 ? capacity : 0;
      store(file, first << Integer.SIZE, left, 0);
      doubted = inDoubt.getAsBoolean();
      file.putLong(DOUBTED, doubted ? 1 : 0);
    }
  }

  /** False if a write found no room or there is no file. A write must then be committed instead. */
  public boolean isComplete() {
    return complete;
  }

  /** Says that a device may have dropped the writes that are logged. */
  public synchronized void doubt() {
    doubted = true;
    if (file != null) {
      file.putLong(DOUBTED, 1);
    }
  }

  /** If so, a recovery must not believe the events, and calls their bytes lost. */
  public boolean isDoubted() {
    return doubted;
  }

  /**
   * Keeps a write's data until it is {@link #release released}. Returns its slot, or -1 if none.
   */
  public synchronized int hold(long offset, ByteBuffer data) {
    ByteBuffer store = payloads();
    for (int slot = 0; file != null && store != null && slot < Route.LIMIT_WRITES_BEHIND; slot++) {
      if (file.getLong(lengthAt(slot)) == 0) {
        store.put(slot * Route.LIMIT_BEHIND_BYTES, data, data.position(), data.remaining());
        file.putLong(lengthAt(slot) - Long.BYTES, offset);
        VarHandle.releaseFence();
        file.putLong(lengthAt(slot), data.remaining());
        return slot;
      }
    }
    return -1;
  }

  public synchronized void release(int slot) {
    requireNonNull(file).putLong(lengthAt(slot), 0);
  }

  /** The writes that are held. None overlaps another, unless they have the same data. */
  public synchronized List<Behind> held() throws IOException {
    List<Behind> held = new ArrayList<>();
    for (int slot = 0; file != null && slot < Route.LIMIT_WRITES_BEHIND; slot++) {
      int length = (int) file.getLong(lengthAt(slot));
      if (length > 0) {
        ByteBuffer store = storage.exists(payloadsName()) ? payloads() : null;
        if (store == null) {
          throw new IOException(
              storage.name(payloadsName())
                  + ": had writes that were answered, and cannot be read; to go on without any"
                  + " unflushed write, delete "
                  + storage.name(fileName()));
        }
        ByteBuffer data = ByteBuffer.allocate(length);
        data.put(0, store, slot * Route.LIMIT_BEHIND_BYTES, length);
        held.add(new Behind(slot, file.getLong(lengthAt(slot) - Long.BYTES), data));
      }
    }
    return held;
  }

  private void store(ByteBuffer into, long head, ChangeLog events, int first) {
    boolean fits = true;
    for (int event = first; fits && event < events.size(); event++) {
      if (events.kind(event) != ChangeLog.Kind.MOVE) {
        fits = (int) head < capacity;
        if (fits) {
          events.write(event, into, position(head, (int) head));
          head++;
        }
      }
    }
    VarHandle.releaseFence();
    into.putLong(HEAD, head);
    complete = fits;
  }

  /** Most volumes never write behind, so this file is made at first use. */
  private @Nullable ByteBuffer payloads() {
    if (payloads == null) {
      payloads = map(payloadsName(), Route.LIMIT_WRITES_BEHIND * Route.LIMIT_BEHIND_BYTES);
    }
    return payloads;
  }

  private @Nullable ByteBuffer map(String name, int bytes) {
    try {
      return storage.map(name, bytes);
    } catch (IOException e) {
      LoggerFactory.getLogger(WriteLog.class)
          .warn("Writes will be slower, since they cannot be logged: {}", e.getMessage());
      return null;
    }
  }

  private String fileName() {
    return "writes-" + volume;
  }

  private String payloadsName() {
    return "writes-behind-" + volume;
  }

  private long key() {
    return UUID.nameUUIDFromBytes((volume + storage.boot()).getBytes(UTF_8))
        .getMostSignificantBits();
  }

  private static int position(long head, int event) {
    return EVENTS + ((int) (head >>> Integer.SIZE) + event) * ChangeLog.EVENT_BYTES;
  }

  private static int lengthAt(int slot) {
    return BEHIND + (2 * slot + 1) * Long.BYTES;
  }
}
