package io.tierwise.policies.schedule;

import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.device.Hss;
import java.util.ArrayList;
import java.util.List;

/**
 * The pools as a scheduler knows them, fastest first. The slowest holds everything that the others
 * do not. Sizes are in blocks, which are 1 MiB.
 */
public record Pools(List<Pool> list) {
  public static final int BLOCK_BYTES = 1 << 20;

  /**
   * One pool. Its times are for one block; {@code accessSeconds} is what an access costs, which in
   * the paper is a read.
   */
  public record Pool(double accessSeconds, double readSeconds, double writeSeconds, long blocks) {
    public Pool {
      if (!(accessSeconds > 0 && readSeconds > 0 && writeSeconds > 0 && blocks >= 0)) {
        throw new IllegalArgumentException("a pool needs positive speeds and a size");
      }
    }
  }

  public Pools {
    list = List.copyOf(list);
    if (list.size() < 2 || list.size() > Hss.LIMIT_TIERS) {
      throw new IllegalArgumentException(
          "there are 2 to " + Hss.LIMIT_TIERS + " pools, not " + list.size());
    }
  }

  /** A system's bandwidths and capacities; a capacity in percent is a share of {@code blocks}. */
  public static Pools of(Hss hss, long blocks) {
    List<Pool> pools = new ArrayList<>();
    for (DeviceSpec device : hss.devices()) {
      int tier = pools.size();
      double readSeconds = BLOCK_BYTES / (device.readMBps() * 1e6);
      pools.add(
          new Pool(
              readSeconds,
              readSeconds,
              BLOCK_BYTES / (device.writeMBps() * 1e6),
              tier < hss.tiers() - 1
                  ? hss.capacities().get(tier).pages(blocks, BLOCK_BYTES)
                  : blocks));
    }
    return new Pools(pools);
  }

  public int count() {
    return list.size();
  }

  public int home() {
    return list.size() - 1;
  }

  public Pool get(int pool) {
    return list.get(pool);
  }

  /** Stretches the paper's four values, one for each of its pools, over any number of pools. */
  public static double interpolate(List<Double> values, int pool, int pools) {
    double at = (double) pool * (values.size() - 1) / (pools - 1);
    int below = (int) at;
    return at == below
        ? values.get(below)
        : values.get(below) * Math.pow(values.get(below + 1) / values.get(below), at - below);
  }
}
