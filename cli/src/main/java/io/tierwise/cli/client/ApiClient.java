package io.tierwise.cli.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import io.tierwise.cluster.model.ClusterStatus;
import io.tierwise.cluster.registry.Fleet;
import io.tierwise.cluster.registry.NamedPolicy;
import io.tierwise.cluster.registry.Promotion;
import io.tierwise.cluster.registry.Rollback;
import io.tierwise.edge.remote.ApiConnection;
import io.tierwise.environments.experiment.ExperimentStatus;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobHistory;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.LogLine;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.WholeFile;
import io.tierwise.storage.trace.PackedTrace;
import java.io.IOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.codec.digest.DigestUtils;
import org.apache.commons.io.function.Uncheck;
import org.jspecify.annotations.Nullable;

/** The routes of a cluster's HTTP API as typed calls. It loads neither Akka nor ND4J. */
public final class ApiClient {
  /** Long enough for a learner or the job store to fail over. */
  private static final Duration LIMIT_OUTAGE = Duration.ofMinutes(2);

  private record JobList(List<JobStatus> jobs) {}

  private record Log(List<LogLine> lines) {}

  private record PolicyList(List<NamedPolicy> policies) {}

  private final ApiConnection api;
  private final Supplier<ApiConnection> reconnect;

  public ApiClient(ApiConnection api) {
    this(api, () -> api);
  }

  /** {@code reconnect} looks the learners up again during an outage. */
  ApiClient(ApiConnection api, Supplier<ApiConnection> reconnect) {
    this.api = api;
    this.reconnect = reconnect;
  }

  /** For a command that follows long work, and so may outlive the learner that it began with. */
  public ApiClient waitingOutOutages() {
    return waitingOutOutages(LIMIT_OUTAGE);
  }

  public ApiClient waitingOutOutages(Duration limit) {
    return new ApiClient(api.waitingOutOutages(limit, reconnect, System.err::println), reconnect);
  }

  public URI url() {
    return api.url();
  }

  public ClusterStatus cluster() {
    return api.get("cluster").as(ClusterStatus.class);
  }

  /** Uploads a job's traces and submits it. */
  public JobStatus submit(JobFile job) {
    // An upload has a long timeout, so first see that a learner answers.
    cluster();
    for (int i = 0; i < job.packed().size(); i++) {
      upload(job.spec().traces().get(i), job.packed().get(i).path());
    }
    TraceRef from = job.spec().checkpoints().from();
    if (from != null && job.from() != null) {
      upload(from, job.from());
    }
    return api.post("jobs", job.spec().format()).as(JobStatus.class);
  }

  public TraceRef upload(PackedTrace trace) {
    return upload(TraceRef.of(trace.name(), trace.path()), trace.path());
  }

  private TraceRef upload(TraceRef file, Path content) {
    api.upload("traces/" + file.sha256(), Uncheck.get(() -> BodyPublishers.ofFile(content)));
    return file;
  }

  /** Uploads the text of a policy file, and returns the digest by which requests name it. */
  public String uploadPolicy(String text) {
    String sha256 = DigestUtils.sha256Hex(text);
    api.upload("traces/" + sha256, BodyPublishers.ofString(text));
    return sha256;
  }

  ExperimentStatus startExperiment(List<TrialSpec> trials) {
    return api.postIdempotent("experiments", TrialSpec.format(trials)).as(ExperimentStatus.class);
  }

  ExperimentStatus experiment(String id, int after) {
    return api.get("experiments/" + id + "?after=" + after).as(ExperimentStatus.class);
  }

  public List<JobStatus> jobs() {
    return api.get("jobs").as(JobList.class).jobs();
  }

  /** The job with this id, or else the latest with this name. */
  public JobStatus find(String idOrName) {
    JobStatus named = null;
    for (JobStatus job : jobs()) {
      if (job.id().equals(idOrName)) {
        return job;
      } else if (job.name().equals(idOrName)) {
        named = job;
      }
    }
    if (named != null) {
      return named;
    } else if (idOrName.matches("[0-9a-f]{12}")) {
      // The list has only the latest jobs.
      return status(idOrName);
    }
    throw new BadInputException(
        "no job %s at %s; see 'tierwise job list'"
            .formatted(BadInputException.quote(idOrName), url()));
  }

  public JobStatus resume(String id) {
    return api.post("jobs/" + id + "/resume").as(JobStatus.class);
  }

  public JobStatus extend(String id, long more) {
    return api.post("jobs/" + id + "/extend", "{\"requests\": " + more + "}").as(JobStatus.class);
  }

  /** Which key of the job file to change, if the job drops experiences. */
  public Optional<String> advice(JobStatus job) {
    return job.training().droppedExperiences() == 0
        ? Optional.empty()
        : Optional.ofNullable(
            api.get("jobs/" + job.id() + "/view").as(JsonNode.class).path("advice").textValue());
  }

  public JobStatus delete(String id) {
    return api.delete("jobs/" + id).as(JobStatus.class);
  }

  public JobStatus status(String id) {
    return api.get("jobs/" + id).as(JobStatus.class);
  }

  public List<LogLine> logAfter(String id, long after) {
    return api.get("jobs/" + id + "/logs?after=" + after).as(Log.class).lines();
  }

  public JobStatus cancel(String id) {
    return api.post("jobs/" + id + "/cancel").as(JobStatus.class);
  }

  public JobHistory history(String id, long afterPoint) {
    return api.get("jobs/" + id + "/history?after=" + afterPoint).as(JobHistory.class);
  }

  /** The text of a job's policy file, or of its {@code best} or {@code latest} checkpoint. */
  public String policy(String id, @Nullable String checkpoint) {
    String query = checkpoint == null ? "" : "?checkpoint=" + checkpoint;
    return api.get("jobs/" + id + "/policy" + query).text();
  }

  /** Downloads a job's policy, verifies it and writes it whole. */
  public void export(String id, Path file) throws IOException {
    String text = policy(id, null);
    PolicyFile.parseAny("the policy of job " + id, text);
    WholeFile.write(file, out -> out.write(text.getBytes(UTF_8)));
  }

  public List<NamedPolicy> policies() {
    return api.get("policies").as(PolicyList.class).policies();
  }

  /** The daemons, in one of the API's orders. */
  public Fleet fleet(String sort) {
    return api.get("daemons?sort=" + URLEncoder.encode(sort, UTF_8)).as(Fleet.class);
  }

  /** {@code to} is a version's number or {@code auto}. */
  public Rollback rollBack(String name, @Nullable String to) {
    String route = "policies/" + name + "/rollback";
    return (to == null ? api.post(route) : api.post(route, Json.text(Map.of("to", to))))
        .as(Rollback.class);
  }

  public Promotion startPromotion(String name, Map<String, Object> request) {
    return api.post("policies/" + name + "/promotions", Json.text(request)).as(Promotion.class);
  }

  public Promotion promotion(String id) {
    return api.get("promotions/" + id).as(Promotion.class);
  }
}
