package io.tierwise.edge.device;

import it.unimi.dsi.fastutil.ints.Int2IntMap;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectLinkedOpenHashMap;
import it.unimi.dsi.fastutil.ints.Int2ObjectOpenHashMap;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntPredicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A faster tier's table of checksums, one int for each block, behind a bounded write-back cache.
 * The table is read and written in <i>segments</i> of one block. Any thread may call it.
 */
public final class ChecksumTable {
  /** The entry of a block whose checksum is not known. It differs from a blank table's zeros. */
  static final int UNKNOWN = 0x80_00_00_01;

  static final int SEGMENT_ENTRIES = Device.PAGE / Integer.BYTES;

  /** The table's place on the tier, after the label and the {@link WriteIntentBitmap}. */
  private static final long START = 2L * Device.PAGE;

  /** 64 MiB, which covers 64 GiB of data. */
  private static final int CACHED_SEGMENTS = 1 << 14;

  private static final int SEGMENTS_PER_WRITE = 8;
  private static final int WRITE_ATTEMPTS = 3;
  private static final int LOADERS = 64;
  private static final BufferPool BUFFERS =
      new BufferPool(LOADERS, SEGMENTS_PER_WRITE * Device.PAGE);

  private static final class Segment {
    final int[] entries = new int[SEGMENT_ENTRIES];
    boolean changedSinceWritten;
  }

  private final TierDevice device;
  private final int mostSegments;

  /** The segments that are durable as they are, with the least recently used first. */
  private final Int2ObjectLinkedOpenHashMap<Segment> saved = new Int2ObjectLinkedOpenHashMap<>();

  private final Int2ObjectOpenHashMap<Segment> unsaved = new Int2ObjectOpenHashMap<>();

  // What a recovery has found out about stored segments, applied whenever one is loaded.
  private final BitSet distrusted = new BitSet();
  private final Int2ObjectOpenHashMap<Int2IntMap> corrections = new Int2ObjectOpenHashMap<>();

  /** Only the holder of a segment's lock loads it, so what it read cannot be outdated meanwhile. */
  private final Object[] loading = Stream.generate(Object::new).limit(LOADERS).toArray();

  ChecksumTable(TierDevice device) {
    this(device, CACHED_SEGMENTS);
  }

  ChecksumTable(TierDevice device, int mostSegments) {
    this.device = device;
    this.mostSegments = mostSegments;
  }

  /** Where the table of a tier with so many blocks ends. */
  public static long end(long blocks) {
    return START + (long) segments(blocks) * Device.PAGE;
  }

  /** The most heap that the cache of a tier with so many blocks takes. */
  public static long heapBytes(long blocks) {
    return (long) Math.min(CACHED_SEGMENTS, segments(blocks)) * (Device.PAGE + 64);
  }

  static int segments(long blocks) {
    return segmentOf(blocks + SEGMENT_ENTRIES - 1);
  }

  static int segmentOf(long block) {
    return (int) (block / SEGMENT_ENTRIES);
  }

  int get(long block) throws IOException {
    while (true) {
      synchronized (this) {
        Segment segment = cached(segmentOf(block));
        if (segment != null) {
          return segment.entries[(int) (block % SEGMENT_ENTRIES)];
        }
      }
      load(segmentOf(block));
    }
  }

  void set(long block, int checksum) throws IOException {
    while (!setIfCached(block, checksum)) {
      load(segmentOf(block));
    }
  }

  /** A segment is cached from when it is changed until a flush has made it durable. */
  synchronized boolean setIfCached(long block, int checksum) {
    Segment segment = change(segmentOf(block));
    if (segment != null) {
      segment.entries[(int) (block % SEGMENT_ENTRIES)] = checksum;
    }
    return segment != null;
  }

  /** Treats every entry of these stored segments as unknown. It writes nothing. */
  synchronized void distrust(int firstSegment, int endSegment) {
    distrusted.set(firstSegment, endSegment);
    saved.clear();
  }

  /** Overrules a stored entry. It writes nothing. */
  synchronized void correct(long block, int checksum) {
    corrections
        .computeIfAbsent(segmentOf(block), segment -> new Int2IntOpenHashMap(2))
        .put((int) (block % SEGMENT_ENTRIES), checksum);
  }

  /** Whether so many segments are unsaved that they should be saved soon. */
  synchronized boolean isNearlyFull() {
    return unsaved.size() > mostSegments / 2;
  }

  /** Whether unsaved segments fill the cache, and must be saved before another is changed. */
  synchronized boolean isFull() {
    return unsaved.size() >= mostSegments;
  }

  /** Makes a recovery's findings durable. One thread at a time, as for {@link #save}. */
  void saveRecovered() throws IOException {
    BitSet recovered;
    synchronized (this) {
      recovered = (BitSet) distrusted.clone();
      corrections.keySet().forEach((int segment) -> recovered.set(segment));
    }
    for (int segment = recovered.nextSetBit(0);
        segment >= 0;
        segment = recovered.nextSetBit(segment + 1)) {
      while (change(segment) == null) {
        load(segment);
      }
      if (isNearlyFull()) {
        save(any -> true);
      }
    }
    save(any -> true);
  }

  /**
   * Writes the changed segments that are chosen, and flushes the tier if there were any. One thread
   * at a time.
   */
  void save(IntPredicate chosen) throws IOException {
    int cacheLosses = device.unflushed().cacheLosses();
    int[] segments;
    synchronized (this) {
      if (unsaved.isEmpty()) {
        return;
      }
      segments = unsaved.keySet().intStream().filter(chosen).sorted().toArray();
    }
    for (int first = 0, end; first < segments.length; first = end) {
      end = first + 1;
      while (end < Math.min(segments.length, first + SEGMENTS_PER_WRITE)
          && segments[end] == segments[end - 1] + 1) {
        end++;
      }
      write(segments[first], end - first);
    }
    if (segments.length > 0) {
      device.flushSince(cacheLosses);
      Arrays.stream(segments).forEach(this::markSaved);
    }
  }

  private void write(int firstSegment, int count) throws IOException {
    ByteBuffer buffer = BUFFERS.take();
    try {
      synchronized (this) {
        for (int index = 0; index < count; index++) {
          Segment segment = unsaved.get(firstSegment + index);
          segment.changedSinceWritten = false;
          buffer.asIntBuffer().put(index * SEGMENT_ENTRIES, segment.entries);
        }
      }
      buffer.limit(count * Device.PAGE);
      int attempts = 0;
      do {
        if (attempts++ == WRITE_ATTEMPTS) {
          throw new IOException(
              device.name() + ": does not keep the checksums that are written to it");
        }
        device.write(position(firstSegment), buffer.rewind());
      } while (differs(position(firstSegment), buffer.rewind()));
    } finally {
      BUFFERS.giveBack(buffer);
    }
  }

  /**
   * Reads a write back. If it were lost, an old checksum would vouch for the old data at home. A
   * read that fails shows nothing.
   */
  private boolean differs(long position, ByteBuffer written) {
    ByteBuffer found = BUFFERS.take();
    try {
      device.read(position, found.limit(written.limit()));
      return !found.rewind().equals(written);
    } catch (IOException e) {
      return false;
    } finally {
      BUFFERS.giveBack(found);
    }
  }

  private synchronized void markSaved(int index) {
    if (!unsaved.get(index).changedSinceWritten) {
      saved.putAndMoveToLast(index, unsaved.remove(index));
    }
  }

  private @Nullable Segment cached(int index) {
    Segment segment = saved.getAndMoveToLast(index);
    return segment == null ? unsaved.get(index) : segment;
  }

  /** Counts a segment as changed. Null if it is not cached. */
  private synchronized @Nullable Segment change(int index) {
    Segment segment = unsaved.get(index);
    if (segment == null) {
      segment = saved.remove(index);
      if (segment == null) {
        return null;
      }
      unsaved.put(index, segment);
      distrusted.clear(index);
      corrections.remove(index);
    }
    segment.changedSinceWritten = true;
    return segment;
  }

  private void load(int index) throws IOException {
    synchronized (loading[index % LOADERS]) {
      Segment segment;
      boolean believed;
      synchronized (this) {
        if (cached(index) != null) {
          return;
        }
        believed = !distrusted.get(index);
        segment =
            saved.size() > Math.max(LOADERS, mostSegments - unsaved.size())
                ? saved.removeFirst()
                : new Segment();
      }
      if (believed) {
        ByteBuffer buffer = BUFFERS.take();
        try {
          device.read(position(index), buffer.limit(Device.PAGE));
          buffer.clear().asIntBuffer().get(segment.entries);
        } finally {
          BUFFERS.giveBack(buffer);
        }
      } else {
        Arrays.fill(segment.entries, UNKNOWN);
      }
      synchronized (this) {
        if (corrections.containsKey(index)) {
          corrections.get(index).forEach((entry, checksum) -> segment.entries[entry] = checksum);
        }
        saved.putAndMoveToLast(index, segment);
      }
    }
  }

  private static long position(int segment) {
    return START + (long) segment * Device.PAGE;
  }
}
