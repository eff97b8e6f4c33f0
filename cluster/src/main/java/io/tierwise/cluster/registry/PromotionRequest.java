package io.tierwise.cluster.registry;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.cluster.canary.CanaryPlan;
import io.tierwise.cluster.store.Database;
import io.tierwise.environments.catalogue.Tasks;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.workload.Scenario;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.stored.StoredPolicy;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Text;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.Yaml;
import io.tierwise.storage.sim.Timing;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.EnumUtils;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * The body of a promotion.
 *
 * @param canary null if all daemons are to get the version at once
 */
record PromotionRequest(Candidate candidate, boolean force, @Nullable CanaryPlan canary) {
  private static final int LIMIT_POLICY_BYTES = 16 << 20;
  private static final int LIMIT_TRACES = 256;

  /**
   * Where a candidate came from.
   *
   * @param traces what it is judged on unless the request says otherwise
   * @param scenario null if only the policy file knows it
   */
  private record Origin(
      String text, @Nullable String job, List<TraceRef> traces, @Nullable Scenario scenario) {}

  /** It opens no path that the body names. */
  static PromotionRequest read(
      Fields request, Database database, CandidateSources sources, TraceStore store) {
    Optional<Value> job = request.find("job");
    Optional<Value> file = request.find("file");
    Optional<Value> from = request.find("from");
    boolean auto = request.flag("auto", false);
    List<TraceRef> traces = traces(request);
    Hss hss =
        request.keys().stream().anyMatch(key -> key.matches("(?i)hss(\\..*)?"))
            ? HssYaml.read(request.section("hss"), "custom")
            : null;
    boolean force = request.flag("force", false);
    CanaryPlan canary = CanaryPlan.read(request).orElse(null);
    request.rejectUnknown();
    if (Stream.of(job, file, from).flatMap(Optional::stream).count() + (auto ? 1 : 0) != 1) {
      throw new BadInputException("give either 'job', 'file', 'from' or 'auto'");
    }
    Candidate candidate =
        job.map(id -> ofJob(id.text(), sources))
            .or(() -> from.map(value -> ofVersion(value.as(VersionName::parse), database)))
            .or(() -> file.map(value -> ofFile(value, sources, store)))
            .filter(origin -> !origin.text().equals(Candidate.AUTO.text()))
            .map(origin -> candidate(origin, traces, hss))
            .orElse(Candidate.AUTO);
    return new PromotionRequest(candidate, force, canary);
  }

  private static Origin ofJob(String id, CandidateSources sources) {
    JobSpec spec = sources.spec(id);
    return new Origin(
        sources.policy(id),
        id,
        spec.isLive() ? List.of() : spec.traces(),
        spec.plan().host().orElse(null));
  }

  private static Origin ofFile(Value digest, CandidateSources sources, TraceStore store) {
    return new Origin(
        uploaded(digest.as(sha256 -> new TraceRef("policy", sha256)), sources, store),
        null,
        List.of(),
        null);
  }

  private static Origin ofVersion(VersionName source, Database database) {
    return database.read(
        handle -> {
          Versions versions = new Versions(handle);
          int number = source.numberOr(versions.requireCurrent(source.name()).version());
          PolicyVersion version = versions.summary(source.name(), number);
          List<TraceRef> judgedOn =
              Stream.ofNullable(version.comparison())
                  .flatMap(comparison -> comparison.traces().stream())
                  .map(row -> new TraceRef(row.trace(), row.sha256()))
                  .toList();
          return new Origin(versions.content(source.name(), number), version.job(), judgedOn, null);
        });
  }

  private static Candidate candidate(Origin origin, List<TraceRef> traces, @Nullable Hss given) {
    StoredPolicy policy = PolicyFile.parseAny("the candidate", origin.text());
    if (policy.whyPlacesNothing().isPresent()) {
      throw new BadInputException("the candidate " + policy.whyPlacesNothing().get());
    } else if (traces.isEmpty() && origin.traces().isEmpty()) {
      throw new BadInputException(
          (origin.job() == null ? "a policy file" : "a live job")
              + " has no held-out requests; give traces to judge it on, with --trace");
    }
    Scenario trained = origin.scenario() == null ? trainedOn(policy) : origin.scenario();
    Hss hss = given == null ? trained.hss() : given;
    if (hss.tiers() != policy.tiers()) {
      throw new BadInputException(
          "the candidate is for %d tiers, and %s has %d; give another system, with --hss"
              .formatted(policy.tiers(), hss.name(), hss.tiers()));
    }
    String recorded = policy.provenance().path("jobId").asText("");
    return new Candidate(
        origin.text(),
        origin.job() != null || !recorded.matches("[\\w-]{1,64}") ? origin.job() : recorded,
        new Candidate.Simulation(
            policy,
            traces.isEmpty() ? origin.traces() : traces,
            new Scenario(hss, trained.cleanCopies(), trained.timing())));
  }

  private static List<TraceRef> traces(Fields request) {
    List<TraceRef> traces = new ArrayList<>();
    for (Fields trace : request.items("traces")) {
      String name = trace.require("name").text().replaceAll("\\p{Cc}", "?");
      String brief = StringUtils.left(name, 100);
      traces.add(trace.require("sha256").as(sha256 -> new TraceRef(brief, sha256)));
      trace.rejectUnknown();
    }
    if (traces.size() > LIMIT_TRACES) {
      throw new BadInputException("traces: give at most " + LIMIT_TRACES);
    }
    return traces;
  }

  /** The text of an uploaded policy file. */
  static String uploaded(TraceRef file, CandidateSources sources, TraceStore store) {
    List<TraceRef> files = List.of(file);
    store.hold(files);
    try {
      sources.fetch(files);
      return text(store.path(file.sha256()));
    } finally {
      store.release(files);
    }
  }

  private static String text(Path file) {
    try {
      return Text.read(file, LIMIT_POLICY_BYTES);
    } catch (BadInputException e) {
      throw new BadInputException("the candidate: is not a policy file of at most 16 MiB", e);
    }
  }

  /** The system in a file's provenance, or else the default one. */
  private static Scenario trainedOn(StoredPolicy policy) {
    JsonNode provenance = policy.provenance();
    Hss hss;
    if (provenance.path("hss").isObject()) {
      hss =
          HssYaml.read(
              Yaml.parse("the candidate's system", provenance.get("hss").toString()), "custom");
    } else {
      hss = Tasks.placement(policy.task()).orElseThrow().usualSystem(policy.tiers());
    }
    return new Scenario(
        hss,
        provenance.path("cleanCopies").asBoolean(true),
        EnumUtils.getEnumIgnoreCase(
            Timing.class, provenance.path("timing").asText(), Timing.CLOSED));
  }
}
