package io.tierwise.storage.device;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.input.Fields;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A hybrid storage system: its devices, fastest first, and the capacity of each but the slowest,
 * which holds everything.
 */
public record Hss(
    String name,
    List<DeviceSpec> devices,
    List<Capacity> capacities,
    int pageBytes,
    Caching caching) {
  public static final int LIMIT_TIERS = 8;
  public static final int DEFAULT_PAGE_BYTES = 4096;

  public Hss {
    devices = List.copyOf(devices);
    capacities = List.copyOf(capacities);
    if (devices.size() < 2 || devices.size() > LIMIT_TIERS) {
      throw new IllegalArgumentException(
          "a system has 2 to " + LIMIT_TIERS + " tiers, not " + devices.size());
    } else if (capacities.size() != devices.size() - 1) {
      throw new IllegalArgumentException("every tier but the slowest needs a capacity");
    }
    checkPageSize(pageBytes);
  }

  private static void checkPageSize(long bytes) {
    if (Long.bitCount(bytes) != 1 || bytes < 512 || bytes > 1 << 24) {
      throw new IllegalArgumentException(
          "the page size must be a power of two from 512 B to 16 MiB");
    }
  }

  public static int parsePageSize(String text) {
    long bytes = Bytes.parse(text);
    checkPageSize(bytes);
    return (int) bytes;
  }

  public Hss withPageBytes(int bytes) {
    return new Hss(name, devices, capacities, bytes, caching);
  }

  /** This system with the {@link Caching} settings that {@code fields} gives. */
  public Hss withCaching(Fields fields) {
    return new Hss(name, devices, capacities, pageBytes, caching.with(fields));
  }

  /** A preset's name, or the path of a YAML file. */
  public static Hss named(String nameOrFile, Path folder) {
    return NamedHss.find(nameOrFile, folder).hss();
  }

  public int tiers() {
    return devices.size();
  }

  /** Replaces the capacities of the fastest tiers with a comma-separated list, and nothing else. */
  public Hss withFast(String list) {
    String[] parts = list.split(",", -1);
    if (parts.length > capacities.size()) {
      throw new BadInputException(
          "gives "
              + parts.length
              + " capacities, but "
              + name
              + " has "
              + capacities.size()
              + " above its slowest tier");
    }
    List<Capacity> changed = new ArrayList<>(capacities);
    for (int tier = 0; tier < parts.length; tier++) {
      changed.set(tier, Capacity.parse(parts[tier]));
    }
    return new Hss(name, devices, changed, pageBytes, caching);
  }

  /** The pages that each tier above the slowest holds for a trace of this many distinct pages. */
  public List<Integer> capacityPages(long distinctPages) {
    return capacities.stream().map(capacity -> capacity.pages(distinctPages, pageBytes)).toList();
  }
}
