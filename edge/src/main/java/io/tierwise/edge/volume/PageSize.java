package io.tierwise.edge.volume;

import io.tierwise.storage.device.Capacity;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;

/** The sizes that a volume's pages can have. */
final class PageSize {
  static final int LARGEST = 1 << 20;

  /** Up to here a part is one block, so no write of whole blocks has to read first. */
  private static final int SIXTEEN_BLOCKS = 64 << 10;

  /** About half a gibibyte of memory. */
  private static final long USUAL_PAGES = 1 << 22;

  private static final long MANY_PAGES = 1 << 24;
  private static final int LEAST_PAGES = 16;

  private PageSize() {}

  static boolean isValid(long bytes) {
    return Long.bitCount(bytes) == 1 && bytes >= Device.PAGE && bytes <= LARGEST;
  }

  /** Small pages waste the least room, so they are only as large as memory needs them to be. */
  static int forTiers(long fasterBytes, long smallestBytes) {
    int bytes = Device.PAGE;
    while (bytes < LARGEST
        && fasterBytes / bytes > (bytes < SIXTEEN_BLOCKS ? USUAL_PAGES : MANY_PAGES)
        && smallestBytes / (2L * bytes) >= LEAST_PAGES) {
      bytes *= 2;
    }
    return bytes;
  }

  /** Refuses a faster tier that is too small, or that makes more pages than the engine counts. */
  static void check(int pageBytes, Claim tier, long fasterBytes) {
    String pages = "with pages of " + Bytes.format(pageBytes);
    if (tier.bytes / pageBytes < LEAST_PAGES) {
      throw new BadInputException(
          tier.name
              + ": "
              + pages
              + ", a faster tier needs at least "
              + Bytes.format((long) LEAST_PAGES * pageBytes));
    } else if (fasterBytes / pageBytes > Capacity.LIMIT_PAGES) {
      throw new BadInputException(
          pages
              + ", the tiers above the slowest are limited to "
              + Bytes.format((long) Capacity.LIMIT_PAGES * pageBytes)
              + " together");
    }
  }
}
