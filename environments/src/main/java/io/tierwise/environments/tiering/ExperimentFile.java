package io.tierwise.environments.tiering;

import io.tierwise.environments.experiment.Experiment;
import io.tierwise.environments.experiment.PolicyVariant;
import io.tierwise.environments.task.ExperimentKeys;
import io.tierwise.environments.task.RequestedPolicy;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.environments.workload.Testbed;
import io.tierwise.environments.workload.TraceShare;
import io.tierwise.environments.workload.Workload;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.NamedHss;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.sim.Timing;
import io.tierwise.storage.trace.format.TraceOptions;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads an experiment from the keys of a YAML file, with flags put over them. */
public final class ExperimentFile {

  private record Candidate(Testbed testbed, Map<String, String> swept) {}

  private final Fields fields;
  private final ExperimentKeys keys;

  private ExperimentFile(Fields fields, Path folder) {
    this.fields = fields;
    keys = new ExperimentKeys(fields, folder);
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
    List<Value> traces = keys.either("trace", "traces");
    TraceOptions options = TraceOptions.read(fields);
    TraceShare warmup =
        fields.find("warmup").map(value -> value.as(TraceShare::parse)).orElse(TraceShare.NONE);
    List<Long> seeds = keys.seeds();
    Map<String, List<Value>> sweeps = section("sweep");
    List<Value> sizes =
        sweeps.keySet().stream()
            .filter(SystemKeys.FAST::equalsIgnoreCase)
            .findFirst()
            .map(sweeps::remove)
            .orElse(List.of());
    List<Candidate> systems = real == null ? simulated(sizes) : real(real, sizes);
    Map<String, Value> fixed = new LinkedHashMap<>();
    section("settings").forEach((key, values) -> fixed.put(key, ExperimentKeys.joined(values)));
    PolicyList policyList = new PolicyList(policies(real != null), fixed, sweeps);
    fields.rejectUnknown();
    if (traces.isEmpty()) {
      throw new BadInputException(
          "no traces: give --trace FILE, or an experiment file with 'traces'");
    }
    List<Experiment.Setup> setups = new ArrayList<>();
    long runs = 0;
    for (Candidate system : systems) {
      List<PolicyVariant> variants = policyList.on(system.testbed(), notes);
      runs += (long) traces.size() * variants.size() * seeds.size();
      Experiment.checkRuns(runs);
      setups.add(new Experiment.Setup(system.testbed(), system.swept(), variants));
    }
    policyList.rejectUnknown();
    List<Workload> workloads = new ArrayList<>();
    for (Value trace : traces) {
      Workload workload =
          Workload.load(keys.path(trace), options, systems.get(0).testbed().pageBytes());
      workload.notes().forEach(notes);
      workloads.add(workload);
    }
    return new Experiment(workloads, setups, seeds, warmup);
  }

  private List<Candidate> simulated(List<Value> sizes) {
    List<Value> names = ExperimentKeys.split(fields.all("hss"));
    Experiment.checkRuns((long) names.size() * sizes.size());
    List<Candidate> systems = new ArrayList<>();
    for (Value name : names.isEmpty() ? List.of(new Value("", "hss", "performance")) : names) {
      NamedHss system = SystemKeys.read(keys, name);
      if (sizes.isEmpty()) {
        systems.add(new Candidate(Scenario.read(fields, system.hss()), Map.of()));
      }
      for (Value size : sizes) {
        systems.add(
            new Candidate(
                Scenario.read(fields, size.as(system::withFast).hss()),
                Map.of(SystemKeys.FAST, size.text())));
      }
    }
    return systems;
  }

  private List<Candidate> real(Testbed real, List<Value> sizes) {
    List<Value> given = new ArrayList<>(sizes);
    List.of("hss", SystemKeys.FAST, SystemKeys.PAGE_SIZE, "cleanCopies")
        .forEach(key -> given.addAll(fields.all(key)));
    if (!Set.of(Timing.CONCURRENT, Timing.CLOSED).contains(Scenario.timing(fields))) {
      given.addAll(fields.all("timing"));
    }
    Caching.KEYS.forEach(key -> given.addAll(fields.all(key)));
    if (!given.isEmpty()) {
      throw given.get(0).wrong("describes a simulation, and cannot be used with --volume");
    }
    return List.of(new Candidate(real, Map.of()));
  }

  private List<RequestedPolicy> policies(boolean real) {
    List<String> defaults =
        List.of(
            "fast-only",
            "slow-only",
            "lru",
            "cde",
            "idle-lru",
            "readahead-lru",
            "readahead-s3fifo");
    return RequestedPolicy.read(
        keys, TieringTask.INSTANCE.policies(), defaults.subList(real ? 1 : 0, defaults.size()));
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
}
