package io.tierwise.cluster;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.tierwise.actors.ExperimentActor;
import io.tierwise.actors.ExperimentJob;
import io.tierwise.cluster.store.SharedTraces;
import io.tierwise.environments.experiment.TrialSpec;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Value;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Supplier;

/** The experiments that this node took, in memory, and their routes. Safe from any thread. */
final class Experiments {
  private static final int LIMIT_RUNNING = 4;
  private static final int LIMIT_HISTORY = 8;
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final TraceStore traces;
  private final SharedTraces files;
  private final Supplier<Membership> membership;
  private final List<ExperimentJob> jobs = new ArrayList<>();

  Experiments(TraceStore traces, SharedTraces files, Supplier<Membership> membership) {
    this.traces = traces;
    this.files = files;
    this.membership = membership;
  }

  void addTo(RoutesConfig routes) {
    routes.post("/v1/experiments", this::submit);
    routes.get("/v1/experiments/{id}", this::status);
  }

  private void submit(Context call) throws IOException {
    String body = RequestBody.text(call, "an experiment", TrialSpec.LIMIT_BYTES);
    ExperimentJob job =
        new ExperimentJob(UUID.randomUUID().toString().substring(24), TrialSpec.parse(body));
    files.fetch(job.files());
    start(job);
    call.status(201).json(job.status(0));
  }

  private void status(Context call) {
    String after = Objects.requireNonNullElse(call.queryParam("after"), "0");
    call.json(
        find(call.pathParam("id"))
            .status((int) new Value("", "after", after).asLong(0, Integer.MAX_VALUE)));
  }

  private synchronized void start(ExperimentJob job) {
    Membership cluster = membership.get();
    if (cluster.isOver() || !cluster.status().has(Role.ENVIRONMENT)) {
      throw new Refusal(409, cluster.noEnvironment());
    } else if (jobs.stream().filter(each -> !each.isOver()).count() >= LIMIT_RUNNING) {
      throw new Refusal(
          429, "this learner already runs " + LIMIT_RUNNING + " experiments; wait for one");
    } else if (jobs.size() == LIMIT_HISTORY) {
      jobs.stream().filter(ExperimentJob::isOver).findFirst().ifPresent(jobs::remove);
    }
    jobs.add(job);
    cluster.spawn(ExperimentActor.create(job, traces, PATIENCE), "experiment-" + job.id());
  }

  private synchronized ExperimentJob find(String id) {
    return jobs.stream()
        .filter(job -> job.id().equals(id))
        .findFirst()
        .orElseThrow(
            () ->
                new Refusal(404, "no experiment " + BadInputException.quote(id) + " on this node"));
  }
}
