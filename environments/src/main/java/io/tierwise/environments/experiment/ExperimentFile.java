package io.tierwise.environments.experiment;

import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.environments.tiering.Testbed;
import io.tierwise.environments.tiering.Workload;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.TraceOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads an experiment from the keys of a YAML file, with flags put over them. */
public final class ExperimentFile {
  private static final int LIMIT_SEEDS = 1000;

  private record Candidate(Testbed testbed, Map<String, String> swept) {}

  private final Fields fields;
  private final Path folder;

  private ExperimentFile(Fields fields, Path folder) {
    this.fields = fields;
    this.folder = folder;
  }

  /**
   * Checks every key, then reads the traces.
   *
   * @param folder what the file's paths are relative to; a flag's are relative to the current one
   * @param real the devices to run on, or null to simulate
   * @param notes is told what was assumed or left out
   */
  public static Experiment read(
      Fields fields, Path folder, @Nullable Testbed real, Consumer<String> notes) {
    return new ExperimentFile(fields, folder).read(real, notes);
  }

  private Experiment read(@Nullable Testbed real, Consumer<String> notes) {
    List<Value> traces = either("trace", "traces");
    TraceOptions options = TraceOptions.read(fields);
    Share warmup = fields.find("warmup").map(value -> value.as(Share::parse)).orElse(Share.NONE);
    List<Long> seeds = seeds();
    Map<String, List<Value>> sweeps = section("sweep");
    List<Value> sizes =
        sweeps.keySet().stream()
            .filter("fast"::equalsIgnoreCase)
            .findFirst()
            .map(sweeps::remove)
            .orElse(List.of());
    List<Candidate> systems = real == null ? simulated(sizes) : real(real, sizes);
    Map<String, Value> fixed = new LinkedHashMap<>();
    section("settings").forEach((key, values) -> fixed.put(key, joined(values)));
    Lineup lineup = new Lineup(policies(real != null), fixed, sweeps, this::path);
    fields.rejectUnknown();
    if (traces.isEmpty()) {
      throw new BadInputException(
          "no traces: give --trace FILE, or an experiment file with 'traces'");
    }
    List<Experiment.Arena> arenas = new ArrayList<>();
    long runs = 0;
    for (Candidate system : systems) {
      List<Entrant> entrants = lineup.on(system.testbed(), notes);
      runs += (long) traces.size() * entrants.size() * seeds.size();
      Experiment.checkRuns(runs);
      arenas.add(new Experiment.Arena(system.testbed(), system.swept(), entrants));
    }
    lineup.rejectUnknown();
    List<Workload> workloads = new ArrayList<>();
    for (Value trace : traces) {
      Workload workload = Workload.load(path(trace), options, systems.get(0).testbed().pageBytes());
      workload.notes().forEach(notes);
      workloads.add(workload);
    }
    return new Experiment(workloads, arenas, seeds, warmup);
  }

  private List<Candidate> simulated(List<Value> sizes) {
    boolean cleanCopies = fields.flag("cleanCopies", true);
    Timing timing =
        fields.find("timing").map(value -> value.asChoice(Timing.class)).orElse(Timing.CLOSED);
    List<Value> fast = fields.all("fast");
    List<Value> names = split(fields.all("hss"));
    Experiment.checkRuns((long) names.size() * sizes.size());
    List<Candidate> systems = new ArrayList<>();
    for (Value name : names.isEmpty() ? List.of(new Value("", "hss", "performance")) : names) {
      Hss named = name.as(text -> Hss.named(text, folder(name)));
      Hss hss = fast.isEmpty() ? named : joined(fast).as(named::withFast);
      if (sizes.isEmpty()) {
        systems.add(new Candidate(new Scenario(hss, cleanCopies, timing), Map.of()));
      }
      for (Value size : sizes) {
        systems.add(
            new Candidate(
                new Scenario(size.as(hss::withFast), cleanCopies, timing),
                Map.of("fast", size.text())));
      }
    }
    return systems;
  }

  private List<Candidate> real(Testbed real, List<Value> sizes) {
    List<Value> given = new ArrayList<>(sizes);
    List.of("hss", "fast", "cleanCopies", "timing").forEach(key -> given.addAll(fields.all(key)));
    if (!given.isEmpty()) {
      throw given.get(0).wrong("describes a simulation, and cannot be used with --volume");
    }
    return List.of(new Candidate(real, Map.of()));
  }

  private List<Value> policies(boolean real) {
    List<Value> given = split(either("policy", "policies"));
    return given.isEmpty()
        ? Stream.of("fast-only", "slow-only", "lru", "cde", "idle-lru")
            .skip(real ? 1 : 0)
            .map(name -> new Value("", "policy", name))
            .toList()
        : given;
  }

  private List<Long> seeds() {
    List<Value> given = split(either("seed", "seeds"));
    if (given.size() == 1 && fields.all("seeds").contains(given.get(0))) {
      return LongStream.rangeClosed(1, given.get(0).asLong(1, LIMIT_SEEDS)).boxed().toList();
    }
    Set<Long> seeds = new LinkedHashSet<>();
    for (Value seed : given) {
      if (!seeds.add(seed.asLong(Long.MIN_VALUE, Long.MAX_VALUE))) {
        throw seed.wrong(seed.text() + " is given twice, which would understate the spread");
      }
    }
    return seeds.isEmpty() ? List.of(1L) : List.copyOf(seeds);
  }

  /** The values under either of two keys. A flag overrules the file. */
  private List<Value> either(String singular, String plural) {
    List<Value> one = fields.all(singular);
    List<Value> many = fields.all(plural);
    if (one.isEmpty() || many.isEmpty()) {
      return one.isEmpty() ? many : one;
    } else if (isFlag(one.get(0)) == isFlag(many.get(0))) {
      throw one.get(0).wrong("give either '" + singular + "' or '" + plural + "'");
    }
    return isFlag(one.get(0)) ? one : many;
  }

  private Map<String, List<Value>> section(String name) {
    Fields section = fields.section(name);
    Map<String, List<Value>> values = new LinkedHashMap<>();
    for (String key : section.keys()) {
      if (section.all(key).isEmpty()) {
        throw new BadInputException(name + ": " + BadInputException.quote(key) + " has no values");
      }
      values.put(key, section.all(key));
    }
    return values;
  }

  private static List<Value> split(List<Value> values) {
    List<Value> parts = new ArrayList<>();
    for (Value value : values) {
      for (String part : value.text().split(",", -1)) {
        if (part.isBlank()) {
          throw value.wrong(BadInputException.quote(value.text()) + " has an empty item");
        }
        parts.add(new Value(value.origin(), value.key(), part.strip()));
      }
    }
    return parts;
  }

  private static Value joined(List<Value> values) {
    Value first = values.get(0);
    return new Value(
        first.origin(),
        first.key(),
        values.stream().map(Value::text).collect(Collectors.joining(",")));
  }

  private Path path(Value value) {
    return value.as(folder(value)::resolve);
  }

  private Path folder(Value value) {
    return isFlag(value) ? Path.of("") : folder;
  }

  private static boolean isFlag(Value value) {
    return value.origin().isEmpty();
  }
}
