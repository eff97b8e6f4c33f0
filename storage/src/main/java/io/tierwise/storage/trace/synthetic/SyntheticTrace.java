package io.tierwise.storage.trace.synthetic;

import io.tierwise.storage.trace.Trace;
import io.tierwise.storage.trace.TraceCursor;
import io.tierwise.storage.trace.TraceReader;
import io.tierwise.storage.trace.format.Op;
import io.tierwise.storage.trace.format.ReadSummary;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.SplittableRandom;

/**
 * Independent requests of one shape. They are not stored: the seed gives the same ones each time.
 */
public record SyntheticTrace(String workload, Shape shape, long seed) implements Trace {
  private static final ReadSummary READING = ReadSummary.whole("", true);

  @Override
  public String name() {
    return READING.label(workload);
  }

  @Override
  public TraceReader open() {
    return new Draws(shape, seed);
  }

  private static final class Draws extends TraceCursor {
    private static final int GAP_QUANTILES = 4096;

    private final Shape shape;
    private final SplittableRandom random;
    private final Popularity popularity;
    private final double[] gapsNanos = new double[GAP_QUANTILES];
    private final long extentBytes;
    private final long extents;
    private final long stride;
    private final long shift;
    private long drawn;
    private long clockNanos;

    Draws(Shape shape, long seed) {
      this.shape = shape;
      random = new SplittableRandom(seed);
      extentBytes = shape.extentBytes();
      extents = shape.footprintBytes() / extentBytes;
      popularity = new Popularity(extents, shape.zipf());
      shift = random.nextLong(extents);
      // A stride with no factor in common visits every extent, and scatters the popular ones.
      long step = Math.min((long) (0.618 * (double) extents), (1L << 61) / extents) + 1;
      while (!BigInteger.valueOf(step).gcd(BigInteger.valueOf(extents)).equals(BigInteger.ONE)) {
        step++;
      }
      stride = step;
      Arrays.setAll(
          gapsNanos,
          i -> -1000 * shape.meanGapMicros() * StrictMath.log((i + 0.5) / GAP_QUANTILES));
    }

    @Override
    public boolean nextOperation() {
      if (drawn == shape.requests()) {
        return false;
      }
      clockNanos += drawn++ == 0 ? 0 : Math.round(gapsNanos[random.nextInt(GAP_QUANTILES)]);
      long extent = (popularity.draw(random) * stride + shift) % extents;
      // Rounding up or down at random keeps the mean.
      int size =
          shape.sizeSpread() == 0
              ? shape.meanSizeBytes()
              : Shape.PAGE_BYTES * (int) (shape.pagesAt(random.nextDouble()) + random.nextDouble());
      Op op = random.nextDouble() >= shape.readShare() ? Op.WRITE : Op.READ;
      return moveTo(clockNanos, op, extent * extentBytes, size, 0);
    }

    @Override
    public ReadSummary reading() {
      return READING;
    }

    @Override
    public void close() {}
  }
}
