package io.tierwise.edge.serving;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.TierDevice;
import io.tierwise.edge.device.Zeros;
import io.tierwise.edge.serving.SharedEngine.Access;
import io.tierwise.storage.engine.DeviceCalls;
import io.tierwise.storage.engine.PageParts;
import java.io.IOException;
import java.nio.ByteBuffer;

/**
 * Serves clients' trims and writes of zeros. Whole pages are zeroed or discarded at home, and
 * dropped from the faster tiers. Any thread may call it.
 */
public final class DiscardHandler {
  private static final int PIECE_BYTES = 64 << 20;

  /** Pieces are smaller when zeros are written, since other requests for them wait meanwhile. */
  private static final int WRITTEN_PIECE_BYTES = 4 << 20;

  /** What is done to a piece at home. */
  private enum Method {
    PUNCH,
    WRITE,
    DISCARD,
    NOTHING
  }

  private final SharedEngine engine;
  private final TierDevices devices;
  private final RequestHandler requests;
  private final Committer committer;
  private final TransferPool transfers;
  private final VolumeState state;
  private final TierDevice home;
  private final PageParts parts;
  private final long sizeBytes;

  public DiscardHandler(
      SharedEngine engine,
      TierDevices devices,
      Committer committer,
      TransferPool transfers,
      RequestHandler requests,
      VolumeState state) {
    this.engine = engine;
    this.devices = devices;
    this.committer = committer;
    this.transfers = transfers;
    this.requests = requests;
    this.state = state;
    home = devices.get(devices.home());
    parts = devices.layout().parts();
    sizeBytes = devices.layout().homeBytes();
  }

  /** Frees a range's whole pages, if home can. A file gets a hole, and a device a discard. */
  public void trim(long offset, long length) throws IOException {
    boolean punched = home.raw().isFile() && home.mayPunch() && clear(offset, length, Method.PUNCH);
    if (!punched && home.mayDiscard()) {
      boolean unused = clear(offset, length, Method.DISCARD);
    }
  }

  /** Unless it {@code mayPunch}, the range has its space at home afterwards. */
  public void zero(long offset, long length, boolean mayPunch) throws IOException {
    if (mayPunch && zeroByPunching(offset, length)) {
      return;
    }
    boolean unused = clear(offset, length, Method.WRITE);
    zeroEdges(offset, length);
    if (!mayPunch) {
      // The edges may be on a faster tier alone.
      devices.reserveHome(offset, length);
    }
  }

  /** False, with nothing written, if the range has no whole page or home cannot punch. */
  public boolean zeroByPunching(long offset, long length) throws IOException {
    if (firstPage(offset) >= endPage(offset + length)
        || !home.mayPunch()
        || !clear(offset, length, Method.PUNCH)) {
      return false;
    }
    zeroEdges(offset, length);
    return true;
  }

  /** Drops every page from the faster tiers, so that it is whatever is at home. */
  public void dropAll() throws IOException {
    boolean unused = clear(0, sizeBytes, Method.NOTHING);
  }

  /** Applies a method to a range's whole pages. False if home does not support it. */
  private boolean clear(long offset, long length, Method method) throws IOException {
    long endPage = endPage(offset + length);
    int mostPages =
        (method == Method.WRITE ? WRITTEN_PIECE_BYTES : PIECE_BYTES) / parts.pageBytes();
    Transfer transfer = transfers.borrow();
    try {
      for (long page = firstPage(offset); page < endPage; page += mostPages) {
        long end = parts.firstBlock(Math.min(endPage, page + mostPages));
        if (!clear(
            transfer, parts.firstBlock(page), Math.min(end, sizeBytes / Device.PAGE), method)) {
          return false;
        }
      }
      return true;
    } finally {
      transfers.giveBack(transfer);
    }
  }

  private boolean clear(Transfer transfer, long first, long end, Method method) throws IOException {
    committer.commitIfLogFull();
    engine.plan(transfer.plan, Access.DISCARD, engine.nowNanos(), false, first, end);
    int blocks = (int) (end - first);
    try {
      boolean done =
          switch (method) {
            case PUNCH, WRITE -> devices.zeroHome(first, blocks, method == Method.PUNCH);
            case DISCARD -> devices.discardHome(first, blocks);
            case NOTHING -> true;
          };
      if (!done) {
        engine.cancel(transfer);
        return false;
      } else if (method == Method.DISCARD && hasOlderData(transfer)) {
        transfer.distrustCleanPages(transfer.plan.size());
        engine.cancel(transfer);
        return true;
      }
    } catch (IOException e) {
      transfer.distrustCleanPages(transfer.plan.size());
      engine.cancel(transfer);
      state.errors().add(e);
      throw e;
    }
    if (method == Method.DISCARD) {
      engine.commit(transfer, 0, engine.nowNanos(), 0, 0);
    } else {
      engine.commitDiscard(transfer, first * Device.PAGE, end * Device.PAGE);
      committer.commitUnlessLogged();
    }
    return true;
  }

  /**
   * Whether home has ignored a discard, so that dropping a dirty page would bring back old data.
   */
  private boolean hasOlderData(Transfer transfer) throws IOException {
    DeviceCalls reads = transfer.route.discard(transfer.plan);
    for (int call = 0; call < reads.size(); call++) {
      long first = reads.address(call);
      int bytes =
          (int) Math.min((long) reads.blocks(call) * Device.PAGE, sizeBytes - first * Device.PAGE);
      ByteBuffer data = state.buffers().take(bytes);
      try {
        home.load(first, data.clear().limit(bytes), first);
        if (!Zeros.isAllZero(data.position(0))) {
          return true;
        }
      } finally {
        state.buffers().giveBack(data);
      }
    }
    return false;
  }

  /** Writes zeros to the incomplete pages at the ends of a range. */
  private void zeroEdges(long offset, long length) throws IOException {
    long end = offset + length;
    long inner = Math.min(end, firstPage(offset) * parts.pageBytes());
    writeZeros(offset, inner);
    writeZeros(Math.max(inner, endPage(end) * parts.pageBytes()), end);
  }

  private void writeZeros(long from, long to) throws IOException {
    if (from < to) {
      requests.serve(true, from, Zeros.chunk(to - from));
    }
  }

  private long firstPage(long offset) {
    return (offset + parts.pageBytes() - 1) / parts.pageBytes();
  }

  private long endPage(long end) {
    return end == sizeBytes ? firstPage(end) : end / parts.pageBytes();
  }
}
