package io.tierwise.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.tierwise.actors.Job;
import io.tierwise.cluster.store.JobStore;
import io.tierwise.environments.internal.report.Sheet;
import io.tierwise.environments.internal.task.Curve;
import io.tierwise.environments.internal.task.Presentation;
import io.tierwise.environments.internal.task.Tasks;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.VolumeRef;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Value;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The routes of jobs. Every learner gives the same answers, from the job store. */
final class JobRoutes {
  /** What a job's task says of how to show it. The components' names are the JSON keys. */
  private record View(boolean networks, String curve, String scoreHeading, List<Sheet> tables) {}

  private final Learning learning;
  private final JobStore store;
  private final Supplier<Membership> membership;

  JobRoutes(Learning learning, Supplier<Membership> membership) {
    this.learning = learning;
    this.membership = membership;
    store = learning.store;
  }

  void addTo(RoutesConfig routes) {
    routes.post("/v1/jobs", this::submit);
    routes.get("/v1/jobs", call -> call.json(Map.of("jobs", store.statuses())));
    routes.get("/v1/jobs/{id}", call -> call.json(store.status(id(call))));
    routes.delete("/v1/jobs/{id}", call -> call.json(store.delete(id(call))));
    routes.get(
        "/v1/jobs/{id}/logs",
        call -> call.json(Map.of("lines", store.logAfter(id(call), after(call)))));
    routes.get("/v1/jobs/{id}/history", call -> call.json(store.history(id(call), after(call))));
    routes.get("/v1/jobs/{id}/view", call -> call.json(view(store.status(id(call)))));
    routes.post("/v1/jobs/{id}/cancel", call -> call.json(store.cancel(id(call))));
    routes.post("/v1/jobs/{id}/resume", this::resume);
    routes.get(
        "/v1/jobs/{id}/policy",
        call -> call.contentType("application/json").result(policy(call).getBytes(UTF_8)));
  }

  private void submit(Context call) throws IOException {
    JobSpec spec = JobSpec.parse(RequestBody.text(call, "a job", JobSpec.LIMIT_BYTES));
    if (!membership.get().isUp()) {
      throw new Refusal(503, "this learner has not joined its cluster yet");
    }
    call.status(201).json(started(store.add(spec, obstacle(spec))));
  }

  private View view(JobStatus job) {
    Presentation shown = Tasks.presentation(job.task());
    Curve curve = Tasks.curve(store.history(job.id(), Long.MAX_VALUE).probe().unit());
    String better = curve.higherIsBetter() ? " Higher is better." : " Lower is better.";
    return new View(
        shown.networks(),
        curve.caption().isEmpty() ? "" : curve.caption() + better,
        shown.scoreHeading(),
        shown.sheets().apply(job));
  }

  private void resume(Context call) {
    store.resume(id(call));
    call.json(started(id(call)));
  }

  /** Does not wait for the queue's next turn, so that a job with room is never shown as queued. */
  private JobStatus started(String id) {
    learning.advance(membership.get());
    return store.status(id);
  }

  /** Why a job could not run on the cluster as it is. */
  private @Nullable String obstacle(JobSpec spec) {
    // Membership, not the receptionist, which hears of a new node a moment later.
    Membership cluster = membership.get();
    try {
      List<VolumeRef> known = cluster.status().volumes();
      spec.volumes().forEach(name -> VolumeRef.find(name, known).checkFits(spec));
    } catch (BadInputException e) {
      return e.getMessage();
    }
    return spec.requests() == 0 || cluster.status().has(Role.ENVIRONMENT)
        ? null
        : cluster.noEnvironment();
  }

  private String policy(Context call) {
    String id = id(call);
    String kind = call.queryParam("checkpoint");
    Optional<String> policy =
        kind == null
            ? learning
                .jobs
                .running(id)
                .flatMap(Job::policy)
                .map(PolicyFile::format)
                .or(() -> store.policy(id))
            : checkpoint(id, kind);
    return policy.orElseThrow(
        () ->
            new Refusal(
                409,
                "job %s has no %s to export: its state is %s"
                    .formatted(
                        id,
                        kind == null ? "policy" : kind + " checkpoint",
                        store.status(id).state())));
  }

  /** A job that has failed may have been diverging, so it gives out no weights at all. */
  private Optional<String> checkpoint(String id, String kind) {
    if (!kind.equals("best") && !kind.equals("latest")) {
      throw new BadInputException(
          "checkpoint: " + BadInputException.quote(kind) + " must be best or latest");
    }
    return store
        .checkpoint(id, kind)
        .flatMap(
            saved ->
                store
                    .find(id)
                    .filter(job -> !job.status().state().equals(JobStatus.FAILED))
                    .map(job -> PolicyFile.format(saved.policy(job.spec(), id))));
  }

  private static String id(Context call) {
    return call.pathParam("id");
  }

  static long after(Context call) {
    String after = Objects.requireNonNullElse(call.queryParam("after"), "0");
    return new Value("", "after", after).asLong(0, Long.MAX_VALUE);
  }
}
