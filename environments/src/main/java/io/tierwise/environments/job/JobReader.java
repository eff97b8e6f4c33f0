package io.tierwise.environments.job;

import io.tierwise.environments.bandwidth.TuningPlan;
import io.tierwise.environments.schedule.ScheduleSettings;
import io.tierwise.environments.tiering.Scenario;
import io.tierwise.environments.tiering.Share;
import io.tierwise.policies.Policies;
import io.tierwise.policies.bandwidth.ControllerKind;
import io.tierwise.policies.bandwidth.ControllerSpec;
import io.tierwise.policies.schedule.SchedulerKind;
import io.tierwise.policies.schedule.SchedulerSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads and checks the keys of a job. */
final class JobReader {
  static final int LIMIT_NAME = 100;
  private static final int LIMIT_ENVIRONMENTS = 1024;

  private JobReader() {}

  static JobSpec parse(Fields fields) {
    if (JobKind.of(fields) == JobKind.BANDWIDTH) {
      refuseForBandwidth(fields);
      return readBandwidth(fields, "job", TuningPlan.read(fields));
    }
    List<TraceRef> traces = fields.items("traces").stream().map(TraceRef::read).toList();
    Optional<Value> shipped = fields.find("from").filter(ShippedStart::isNamedBy);
    Fields from = shipped.isPresent() ? new Fields("from") : fields.section("from");
    if ((traces.isEmpty() && fields.all("volumes").isEmpty())
        || traces.size() > JobSpec.LIMIT_TRACES) {
      throw new BadInputException("job: traces: give from 1 to " + JobSpec.LIMIT_TRACES);
    }
    return read(
            fields,
            "job",
            HssYaml.read(fields.section("hss"), "custom"),
            traces.isEmpty(),
            shipped.orElse(null))
        .withFiles(traces, from.keys().isEmpty() ? null : TraceRef.read(from));
  }

  /**
   * Reads the keys that a job file and a submitted job share, and refuses any left over.
   *
   * @param shipped its {@code from}, if that names the shipped weights
   */
  static JobSpec read(
      Fields fields, String defaultName, Hss hss, boolean live, @Nullable Value shipped) {
    ScheduleSettings schedule =
        JobSpec.schedules(fields) ? ScheduleSettings.read(fields, hss) : null;
    // What only tiering has stays at its default in a scheduling job, where its key is unknown.
    Fields tiering = schedule == null ? fields : new Fields("defaults");
    Fields settings = fields.section("settings");
    String policy;
    long requests;
    if (schedule == null) {
      policy =
          fields
              .find("policy")
              .map(value -> value.as(Trainable::learningPolicy))
              .orElse("harmonia-plus");
      if (shipped != null) {
        ShippedStart.require(shipped, policy, settings, hss.tiers());
      } else if (live || fields.find("policy").filter(Trainable::isAuto).isPresent()) {
        ShippedStart.prefer(policy, settings, hss.tiers());
      }
      Policies.configure(policy, settings, hss.tiers());
      requests =
          fields.whole(
              "requests", 200_000, fields.all("volumes").isEmpty() ? 0 : 1, JobSpec.OPEN_ENDED);
    } else if (shipped != null) {
      throw shipped.wrong("no scheduler ships with weights; give a policy file");
    } else {
      SchedulerKind kind =
          fields
              .find("policy")
              .map(value -> value.as(Trainable::a3cScheduler))
              .orElse(SchedulerKind.DEFAULT);
      policy = kind.label();
      requests = SchedulerSpec.read(kind, settings, schedule.hss().tiers()).steps();
    }
    settings.rejectUnknown();
    int tiers = schedule == null ? hss.tiers() : schedule.hss().tiers();
    Sweep sweep =
        Sweep.read(
                fields.section("sweep"),
                value -> Trainable.checkSetting(policy, settings.effective(), tiers, value))
            .orElse(null);
    if (sweep != null && !fields.all("volumes").isEmpty()) {
      throw fields.all("volumes").get(0).wrong("a sweep runs only on simulated devices");
    }
    JobSpec spec =
        new JobSpec(
            name(fields, defaultName),
            List.of(),
            volumes(fields),
            new Scenario(
                schedule == null ? hss.withCaching(fields) : schedule.hss(),
                tiering.flag("cleanCopies", true),
                tiering
                    .find("timing")
                    .map(value -> value.asChoice(Timing.class))
                    .orElse(Timing.CLOSED)),
            policy,
            settings.effective(),
            seed(fields),
            environments(fields),
            requests,
            tiering
                .find("holdout")
                .map(value -> value.as(JobReader::parseHoldout))
                .orElse(new Share(30)),
            tiering.integer("requestsPerSecond", schedule == null ? 5000 : 0, 0, 100_000_000),
            schedule,
            new Durability(
                fields.whole(
                    "checkpointEvery",
                    Durability.DEFAULT.checkpointEvery(),
                    100,
                    JobSpec.OPEN_ENDED),
                null),
            sweep,
            null);
    fields.rejectUnknown();
    return spec;
  }

  private static List<String> volumes(Fields fields) {
    Set<String> names = new LinkedHashSet<>();
    for (Value value : fields.all("volumes")) {
      if (!names.add(value.as(VolumeRef::checkName))) {
        throw value.wrong(BadInputException.quote(value.text()) + " is given twice");
      } else if (names.size() > LIMIT_ENVIRONMENTS) {
        throw value.wrong("a job takes at most " + LIMIT_ENVIRONMENTS + " volumes");
      }
    }
    return List.copyOf(names);
  }

  private static String checkName(String name) {
    if (name.length() > LIMIT_NAME || name.chars().anyMatch(Character::isISOControl)) {
      throw new BadInputException("must be one line of at most " + LIMIT_NAME + " characters");
    }
    return name;
  }

  private static Share parseHoldout(String text) {
    Share share = Share.parse(text);
    if (share.percent() == 0) {
      throw new BadInputException("must be above 0%, to leave requests for the evaluation");
    }
    return share;
  }

  /** Reads the rest of a bandwidth job. Its settings are those that tuning is to leave alone. */
  static JobSpec readBandwidth(Fields fields, String defaultName, TuningPlan plan) {
    ControllerKind kind =
        fields
            .find("policy")
            .map(value -> value.as(Trainable::controller))
            .orElse(ControllerKind.PASCAL);
    Fields settings = fields.section("settings");
    ControllerSpec controller = ControllerSpec.read(kind, plan.graph(), settings);
    settings.rejectUnknown();
    Map<String, String> given = new HashMap<>(controller.settings());
    given
        .keySet()
        .removeIf(key -> controller.values().containsKey(key) && settings.find(key).isEmpty());
    JobSpec spec =
        new JobSpec(
            name(fields, defaultName),
            List.of(),
            List.of(),
            new Scenario(Hss.named("performance", Path.of("")), true, Timing.CLOSED),
            kind.label(),
            given,
            seed(fields),
            environments(fields),
            plan.trials(),
            new Share(30),
            0,
            null,
            Durability.DEFAULT,
            null,
            plan);
    fields.rejectUnknown();
    if (given.keySet().containsAll(controller.values().keySet())) {
      throw new BadInputException(
          spec.name() + ": settings: every number is given, so none is left to tune");
    }
    return spec;
  }

  /** Says why a bandwidth job does not take some keys of the other tasks. */
  static void refuseForBandwidth(Fields fields) {
    Map<String, String> reasons =
        new TreeMap<>(
            Map.of(
                "from", "starts from the controller's defaults",
                "sweep", "is a search of its own; fix values under 'settings'",
                "volumes", "is tuned in the simulator; give its file to 'serve --bandwidth'"));
    for (String key : fields.keys()) {
      String first = key.replaceFirst("\\..*", "").toLowerCase(Locale.ROOT);
      if (reasons.containsKey(first)) {
        throw new BadInputException(first + ": a bandwidth job " + reasons.get(first));
      }
    }
  }

  private static String name(Fields fields, String fallback) {
    return fields
        .find("name")
        .map(value -> value.as(JobReader::checkName))
        .orElse(fallback.substring(0, Math.min(fallback.length(), LIMIT_NAME)));
  }

  private static long seed(Fields fields) {
    return fields.whole("seed", 1, Long.MIN_VALUE, Long.MAX_VALUE);
  }

  private static int environments(Fields fields) {
    return fields.integer("environments", LIMIT_ENVIRONMENTS, 1, LIMIT_ENVIRONMENTS);
  }
}
