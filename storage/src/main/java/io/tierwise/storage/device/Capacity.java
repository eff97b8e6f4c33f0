package io.tierwise.storage.device;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.input.Value;

/** The size of a tier: a share of a trace's distinct pages, or else a number of bytes. */
public record Capacity(double percent, long bytes) {
  /** The most pages that the tiers above the slowest hold each: 1 TiB of 4 KiB pages. */
  public static final int LIMIT_PAGES = 1 << 28;

  public Capacity {
    if (!(percent >= 0 && percent <= 100) || bytes < 0 || (percent > 0) == (bytes > 0)) {
      throw new IllegalArgumentException("a capacity must be above zero and at most 100%");
    }
  }

  /** Parses {@code 10%} or {@code 4000KiB}. */
  public static Capacity parse(String text) {
    String plain = text.strip();
    if (plain.matches("\\d{1,9}(\\.\\d{1,9})? ?%")) {
      return new Capacity(Double.parseDouble(plain.replace("%", "")), 0);
    } else if (!plain.matches(".*[a-zA-Z]")) {
      throw new BadInputException(
          BadInputException.quote(text)
              + " is neither a share such as 10% nor a size such as 4000KiB");
    }
    return new Capacity(0, Bytes.parse(plain));
  }

  /** The capacity in pages; a share is rounded down, but to no less than one page. */
  public int pages(long distinctPages, int pageBytes) {
    long pages =
        bytes > 0 ? bytes / pageBytes : Math.max(1, (long) (distinctPages * percent / 100));
    if (pages < 1 || pages > LIMIT_PAGES) {
      throw new BadInputException(
          "a tier of "
              + this
              + " must hold from 1 to "
              + LIMIT_PAGES
              + " pages of "
              + Bytes.format(pageBytes));
    }
    return (int) pages;
  }

  /** A form that {@link #parse} reads back. */
  @Override
  public String toString() {
    if (bytes == 0) {
      return Value.plain(percent) + "%";
    }
    return bytes % 1024 == 0 ? bytes / 1024 + "KiB" : bytes + "B";
  }
}
