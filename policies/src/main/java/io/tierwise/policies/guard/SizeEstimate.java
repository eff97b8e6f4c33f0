package io.tierwise.policies.guard;

import java.util.List;

/**
 * What a host's recent traffic would have taken with other sizes of its faster tiers. The
 * components' names are JSON keys.
 *
 * @param meanLatencyUs as measured on the host
 * @param withoutFastTierUs estimated for the slowest tier alone
 * @param curve by size. A size is left out until enough traffic has come to fill it
 */
public record SizeEstimate(double meanLatencyUs, double withoutFastTierUs, List<Point> curve) {
  /** The estimate for faster tiers of this multiple of their size, which hold so many bytes. */
  public record Point(double multiple, long bytes, double latencyUs) {}
}
