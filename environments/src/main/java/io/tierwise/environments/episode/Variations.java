package io.tierwise.environments.episode;

import io.tierwise.environments.task.ExperimentKeys;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiFunction;

/**
 * What an episode's conditions are drawn from. A value that is listed twice is drawn twice as
 * often.
 *
 * @param systems none for the job's own
 * @param thinkScales factors on the time between requests; none for the trace's own
 */
public record Variations(List<Hss> systems, List<Double> thinkScales) {
  public static final String KEY = "vary";
  public static final Variations NONE = new Variations(List.of(), List.of());
  private static final int LIMIT_VALUES = 64;

  public Variations {
    systems = List.copyOf(systems);
    thinkScales = List.copyOf(thinkScales);
  }

  /**
   * A user's file lists systems, sizes and page sizes, of which every combination counts. A
   * submitted job has the combinations written out.
   */
  public static Variations read(ExperimentKeys job, Hss own) {
    Fields vary = job.fields().section(KEY);
    List<Value> names = vary.all("hss");
    List<Value> sizes = vary.all("fast");
    List<Value> pageSizes = vary.all("pageSize");
    List<Value> scales = vary.all("thinkScale");
    List<Hss> systems =
        vary.items("systems").stream().map(system -> HssYaml.read(system, "custom")).toList();
    vary.rejectUnknown();
    if (names.size() + sizes.size() + pageSizes.size() > 0) {
      systems =
          combined(List.of(own), names, (system, name) -> sameTiers(job.system(name), own, name));
      systems = combined(systems, sizes, (system, size) -> size.as(system::withFast));
      systems =
          combined(
              systems,
              pageSizes,
              (system, size) -> system.withPageBytes(size.as(Hss::parsePageSize)));
    }
    checkCount(Math.max(systems.size(), scales.size()));
    return new Variations(
        systems.stream().map(system -> system.withCaching(job.fields())).toList(),
        scales.stream().map(scale -> scale.asDouble(0, 1000)).toList());
  }

  Map<String, Object> tree() {
    return new TreeMap<>(
        Map.of("systems", systems.stream().map(HssYaml::tree).toList(), "thinkScale", thinkScales));
  }

  private static Hss sameTiers(Hss system, Hss own, Value name) {
    if (system.tiers() != own.tiers()) {
      throw name.wrong(
          "%s has %d tiers, and the job's system has %d"
              .formatted(name.text(), system.tiers(), own.tiers()));
    }
    return system.withPageBytes(own.pageBytes());
  }

  private static List<Hss> combined(
      List<Hss> systems, List<Value> values, BiFunction<Hss, Value, Hss> change) {
    checkCount((long) systems.size() * values.size());
    return values.isEmpty()
        ? systems
        : systems.stream()
            .flatMap(system -> values.stream().map(value -> change.apply(system, value)))
            .toList();
  }

  private static void checkCount(long count) {
    if (count > LIMIT_VALUES) {
      throw new BadInputException(
          KEY + ": the limit is " + LIMIT_VALUES + " systems, and as many scales of think time");
    }
  }
}
