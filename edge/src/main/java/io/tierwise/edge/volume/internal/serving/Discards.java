package io.tierwise.edge.volume.internal.serving;

import io.tierwise.edge.volume.internal.device.Device;
import io.tierwise.edge.volume.internal.device.Zeros;
import io.tierwise.edge.volume.internal.serving.SharedEngine.Access;
import io.tierwise.storage.engine.Parts;
import java.io.IOException;

/** Serves clients' trims and writes of zeros. Any thread may call it. */
public final class Discards {
  private static final int PIECE_BYTES = 64 << 20;

  private final SharedEngine engine;
  private final TierDevices devices;
  private final Requests requests;
  private final DeviceErrors faults;
  private final Parts parts;
  private final long sizeBytes;

  public Discards(
      SharedEngine engine, TierDevices devices, Requests requests, DeviceErrors faults) {
    this.engine = engine;
    this.devices = devices;
    this.requests = requests;
    this.faults = faults;
    parts = devices.layout().parts();
    sizeBytes = devices.layout().homeBytes();
  }

  /** Makes a range's whole pages read as zeros without writing them; false if home cannot. */
  public boolean punch(long offset, long length) throws IOException {
    return devices.mayPunch() && discard(firstPage(offset), endPage(offset + length), true);
  }

  public void zero(long offset, long length, boolean mayPunch) throws IOException {
    if (!mayPunch || !zeroByPunching(offset, length)) {
      writeZeros(offset, offset + length);
    }
  }

  /** False, with nothing written, if the range has no whole page or home cannot punch. */
  public boolean zeroByPunching(long offset, long length) throws IOException {
    long end = offset + length;
    if (firstPage(offset) >= endPage(end) || !punch(offset, length)) {
      return false;
    }
    writeZeros(offset, firstPage(offset) * parts.pageBytes());
    writeZeros(endPage(end) * parts.pageBytes(), end);
    return true;
  }

  /** Drops every page from the faster tiers, so that it is whatever is at home. */
  public void dropAll() throws IOException {
    discard(0, endPage(sizeBytes), false);
  }

  private boolean discard(long firstPage, long endPage, boolean punch) throws IOException {
    Transfer transfer = requests.borrow();
    int mostPages = PIECE_BYTES / parts.pageBytes();
    try {
      for (long page = firstPage; page < endPage; page += mostPages) {
        long first = parts.firstBlock(page);
        long end =
            Math.min(
                parts.firstBlock(Math.min(endPage, page + mostPages)), sizeBytes / Device.PAGE);
        requests.makeRoomInLog();
        engine.plan(transfer.plan, Access.DISCARD, engine.nowNanos(), false, first, end);
        try {
          if (punch && !devices.punchHome(first, (int) (end - first))) {
            engine.cancel(transfer);
            return false;
          }
        } catch (IOException e) {
          transfer.distrustCleanPages(transfer.plan.size());
          engine.cancel(transfer);
          faults.add(e);
          if (devices.mayPunch()) {
            throw e;
          }
          return false;
        }
        engine.commitDiscard(transfer, first * Device.PAGE, end * Device.PAGE);
      }
      return true;
    } finally {
      requests.giveBack(transfer);
    }
  }

  private void writeZeros(long from, long to) throws IOException {
    for (long at = from; at < to; at += Zeros.CHUNK_BYTES) {
      requests.serve(true, at, Zeros.chunk(to - at));
    }
  }

  private long firstPage(long offset) {
    return (offset + parts.pageBytes() - 1) / parts.pageBytes();
  }

  private long endPage(long end) {
    return end == sizeBytes ? firstPage(end) : end / parts.pageBytes();
  }
}
