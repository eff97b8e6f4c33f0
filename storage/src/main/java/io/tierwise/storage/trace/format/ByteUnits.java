package io.tierwise.storage.trace.format;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.LongPredicate;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Tests the units that a format implies against a file's first requests. Requests on a block device
 * are whole sectors, and a sequential one starts where an earlier one ended.
 */
final class ByteUnits {
  /** A request as its row spells it. */
  record Raw(long offset, long size) {}

  /** {@code remark} says what was changed or is in doubt, for the user. */
  record Verdict(Unit offset, Unit size, String remark) {}

  /**
   * The requests that a later one continues, if a unit of size is {@code ratio} units of offset.
   */
  private record Meetings(double ratio, List<Raw> requests) {}

  private static final List<Unit> UNITS = List.of(Unit.BYTES, Unit.SECTORS, Unit.KIB, Unit.PAGES);
  private static final int LEAST_REQUESTS = 16;
  private static final int LEAST_MEETINGS = 5;

  /** How many rows later a stream may go on. */
  private static final int REACH = 4;

  /** Another ratio needs this many times the meetings of the assumed one. */
  private static final int LEAD = 10;

  private final List<Raw> requests;
  private final boolean offsetStated;
  private final boolean sizeStated;
  private Unit offset;
  private Unit size;

  private ByteUnits(
      List<Raw> requests, Unit offset, boolean offsetStated, Unit size, boolean sizeStated) {
    this.requests = requests.stream().filter(request -> request.size() > 0).toList();
    this.offset = offset;
    this.offsetStated = offsetStated;
    this.size = size;
    this.sizeStated = sizeStated;
  }

  /** A unit that the user or a heading has stated is left alone. */
  static Verdict judge(
      List<Raw> requests, Unit offset, boolean offsetStated, Unit size, boolean sizeStated) {
    ByteUnits units = new ByteUnits(requests, offset, offsetStated, size, sizeStated);
    if (units.requests.size() < LEAST_REQUESTS || (offsetStated && sizeStated)) {
      return new Verdict(offset, size, "");
    }
    boolean settled = units.settle();
    return new Verdict(
        units.offset,
        units.size,
        remark("offset", offset, units.offset, !offsetStated && !(settled && units.offsetsFit()))
            + remark("size", size, units.size, !sizeStated && !(settled && units.sizesFit())));
  }

  private static String remark(String role, Unit usual, Unit taken, boolean inDoubt) {
    if (usual != taken) {
      return "; the requests show that %ss are not in %s (--%s-unit overrules)"
          .formatted(role, usual.label(), role);
    }
    return inDoubt
        ? "; WARNING: %ss do not look like %s, so check --%s-unit"
            .formatted(role, usual.label(), role)
        : "";
  }

  /** Takes what is evident. False if requests meet in a way that the units do not explain. */
  private boolean settle() {
    boolean alike = offset == size;
    if (!sizeStated && !sizesFit() && (size != Unit.BYTES || share(Raw::size, 8) > 0.6)) {
      size = size == Unit.BYTES ? Unit.SECTORS : Unit.BYTES;
      offset = alike && !offsetStated && !offsetsFit() ? size : offset;
    }
    Meetings assumed = meetings((double) size.factor() / (double) offset.factor());
    Meetings best =
        UNITS.stream()
            .flatMap(
                one -> UNITS.stream().map(other -> (double) one.factor() / (double) other.factor()))
            .distinct()
            .map(this::meetings)
            .max(Comparator.comparingInt(each -> each.requests().size()))
            .orElseThrow();
    int needed = Math.max(LEAST_MEETINGS, requests.size() / 50);
    if (best.requests().size() < Math.max(needed, LEAD * assumed.requests().size())) {
      return true;
    }
    Unit newOffset = offsetStated ? null : unit((double) size.factor() / best.ratio());
    Unit newSize = sizeStated ? null : unit((double) offset.factor() * best.ratio());
    if (newOffset != null && !offsetsFit()) {
      offset = newOffset;
      return true;
    }
    // Requests of one size may only be striding, unless that size is implausibly small.
    List<Long> sizes = best.requests().stream().map(Raw::size).distinct().toList();
    if (sizes.size() == 1 && sizes.get(0) * size.factor() > Unit.SECTORS.factor()) {
      return newOffset == null && newSize == null;
    } else if (newSize != null && (newSize != Unit.BYTES || share(Raw::size, 512) > 0.9)) {
      size = newSize;
    } else if (newOffset != null && newOffset != Unit.BYTES) {
      offset = newOffset;
    } else {
      return false;
    }
    return true;
  }

  private boolean sizesFit() {
    return fit(size, Raw::size);
  }

  private boolean offsetsFit() {
    // Large requests are aligned like bytes even when they count sectors.
    return fit(offset, Raw::offset)
        || (offset != Unit.BYTES
            && share(request -> request.size() * size.factor(), 1 << 20) > 0.6);
  }

  /** Bytes come in whole sectors, and other units seldom in multiples of 4,096. */
  private boolean fit(Unit unit, ToLongFunction<Raw> value) {
    return unit == Unit.BYTES
        ? share(value, 512) > 0.5
        : share(value, 512) < 1 || share(value, 4096) < 0.6;
  }

  private double share(ToLongFunction<Raw> value, long divisor) {
    LongPredicate multiple = each -> each % divisor == 0;
    return (double) requests.stream().mapToLong(value).filter(multiple).count() / requests.size();
  }

  private Meetings meetings(double ratio) {
    List<Raw> continued = new ArrayList<>();
    for (int at = 0; at < requests.size(); at++) {
      Raw request = requests.get(at);
      double length = (double) request.size() * ratio;
      for (int next = at + 1; next <= at + REACH && next < requests.size(); next++) {
        if ((double) (requests.get(next).offset() - request.offset()) == length) {
          continued.add(request);
          break;
        }
      }
    }
    return new Meetings(ratio, continued);
  }

  private static @Nullable Unit unit(double bytes) {
    return UNITS.stream().filter(unit -> (double) unit.factor() == bytes).findAny().orElse(null);
  }
}
