package io.tierwise.storage.trace;

import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/**
 * MSR Cambridge CSV: {@code Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime}, with time
 * in ticks of 100 ns and offset and size in bytes. A header row, if there is one, gives the order.
 */
final class MsrReader implements TraceReader {
  private static final List<String> COLUMNS =
      List.of("timestamp", "hostname", "disknumber", "type", "offset", "size");
  private static final int LIMIT_TITLE_LINES = 20;
  private static final int LIMIT_VOLUMES = 1 << (Long.SIZE - 2 - VOLUME_BITS);
  private static final long LIMIT_TICKS = TimeUnit.DAYS.toNanos(3650) / 100;

  private final Lines lines;
  private final Row row;
  private final Map<String, Long> volumes = new HashMap<>();
  private int[] position = {0, 1, 2, 3, 4, 5};
  private int titleLines;
  private int width;
  private long firstTicks;
  private long timeNanos;
  private boolean write;
  private long offset;
  private int size;

  MsrReader(Lines lines) {
    this.lines = lines;
    this.row = new Row(lines);
  }

  @Override
  public boolean next() {
    for (String line = lines.next(); line != null; line = lines.next()) {
      if (width == 0) {
        row.detectSeparator(line, COLUMNS.size());
      }
      row.split(line);
      List<String> cells = row.cells();
      if (!cells.isEmpty() && parse(line, cells)) {
        return true;
      }
    }
    return false;
  }

  private boolean parse(String line, List<String> cells) {
    int needed = Math.max(width, Arrays.stream(position).max().orElseThrow() + 1);
    String type = cells.size() > position[3] ? cells.get(position[3]) : "";
    write = type.equalsIgnoreCase("write") || type.equalsIgnoreCase("w");
    boolean read = type.equalsIgnoreCase("read") || type.equalsIgnoreCase("r");
    if (!read && !write && (takeHeader(cells) || cells.get(0).startsWith("#") || isTitle(line))) {
      return false;
    } else if (cells.size() < needed) {
      throw lines.wrong(
          "has "
              + cells.size()
              + " of "
              + needed
              + " columns; expected "
              + "Timestamp,Hostname,DiskNumber,Type,Offset,Size,ResponseTime");
    } else if (!read && !write) {
      throw lines.wrong("type " + BadInputException.quote(type) + " is neither Read nor Write");
    }
    long ticks = row.whole(position[0], "timestamp");
    if (width == 0) {
      firstTicks = ticks;
      width = Math.min(cells.size(), Math.max(needed, COLUMNS.size() + 1));
    }
    if (Math.abs(ticks - firstTicks) > LIMIT_TICKS) {
      throw lines.wrong("timestamp " + ticks + " is more than ten years from the first");
    }
    timeNanos = (ticks - firstTicks) * 100;
    long start = row.whole(position[4], "offset");
    long length = row.whole(position[5], "size");
    if (length > LIMIT_REQUEST_BYTES) {
      throw lines.wrong("size " + length + " is more than the limit of 1 GiB");
    } else if (start > (1L << VOLUME_BITS) - length) {
      throw lines.wrong("offset " + start + " is beyond the limit of 256 TiB");
    }
    offset = volumeBase(cells.get(position[1]), row.whole(position[2], "disk number")) + start;
    size = (int) length;
    return true;
  }

  private boolean takeHeader(List<String> cells) {
    List<String> names =
        cells.stream().map(cell -> cell.toLowerCase(Locale.ROOT).replaceAll("[^a-z]", "")).toList();
    if (!names.containsAll(COLUMNS)) {
      return false;
    }
    position = COLUMNS.stream().mapToInt(names::indexOf).toArray();
    return true;
  }

  /** A damaged request has a long number in it, and must not pass for a title. */
  private boolean isTitle(String line) {
    return width == 0
        && !Character.isDigit(line.strip().charAt(0))
        && !line.matches(".*(\\d{10}|\\p{Cntrl}(?<!\\t)).*")
        && ++titleLines <= LIMIT_TITLE_LINES;
  }

  private long volumeBase(String host, long disk) {
    long volume =
        volumes.computeIfAbsent(
            host.toLowerCase(Locale.ROOT) + "," + disk, key -> (long) volumes.size());
    if (volume >= LIMIT_VOLUMES) {
      throw lines.wrong("the trace has more than " + LIMIT_VOLUMES + " volumes");
    }
    return volume << VOLUME_BITS;
  }

  @Override
  public long timeNanos() {
    return timeNanos;
  }

  @Override
  public boolean isWrite() {
    return write;
  }

  @Override
  public long offset() {
    return offset;
  }

  @Override
  public int size() {
    return size;
  }

  @Override
  public void close() {
    try {
      lines.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
