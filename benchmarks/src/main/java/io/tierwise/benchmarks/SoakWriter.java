package io.tierwise.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;

/** Reads and writes its own stripes of the volume until the daemon dies. Returns its requests. */
record SoakWriter(Path socket, SectorLedger ledger, int index, SplittableRandom random)
    implements Callable<Long> {
  static final int WRITERS = 4;

  /** Four and a half pages, so that neighbouring writers share a page. */
  private static final int STRIPE_SECTORS = 36;

  private static final int STRIPES_EACH = 256;
  private static final int HOT_STRIPES_EACH = 8;
  private static final int PAUSE_PERIOD_MILLIS = 200;
  private static final int PAUSE_MILLIS = 40;

  static final int SECTORS = WRITERS * STRIPES_EACH * STRIPE_SECTORS;

  @Override
  public Long call() throws InterruptedException {
    long requests = 0;

    try (NbdClient client = new NbdClient(socket)) {
      while (true) {
        step(client);
        requests++;
        // All writers pause together, because background moves wait for idle devices.
        Thread.sleep(
            Math.max(
                0,
                PAUSE_MILLIS - Math.floorMod(System.nanoTime() / 1_000_000, PAUSE_PERIOD_MILLIS)));
      }
    } catch (IOException killed) {
      return requests;
    }
  }

  private void step(NbdClient client) throws IOException {
    int stripe =
        index + WRITERS * random.nextInt(random.nextBoolean() ? HOT_STRIPES_EACH : STRIPES_EACH);
    int skipped = random.nextInt(STRIPE_SECTORS);
    int first = stripe * STRIPE_SECTORS + skipped;
    int count = 1 + random.nextInt(STRIPE_SECTORS - skipped);
    long offset = (long) first * SectorLedger.SECTOR_BYTES;
    int percent = random.nextInt(100);
    if (percent < 40) {
      ledger.checkCurrent(first, client.read(offset, count * SectorLedger.SECTOR_BYTES));
    } else if (percent < 99) {
      client.write(offset, ledger.write(first, count), percent == 98);
      ledger.answered(first, count);
    } else {
      client.flush();
    }
  }
}
