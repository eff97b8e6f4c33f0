package io.tierwise.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.javalin.config.RoutesConfig;
import io.javalin.http.Context;
import io.tierwise.actors.Job;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.input.Text;
import io.tierwise.storage.input.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;

/** A learner's routes, which docs/cluster.md describes. Called on the HTTP server's threads. */
final class Api {
  private static final long LIMIT_TRACE_BYTES = 2L << 30;

  private final Jobs jobs;
  private final Experiments experiments;
  private final TraceStore traces;
  private final Supplier<ClusterStatus> cluster;

  Api(Jobs jobs, Experiments experiments, TraceStore traces, Supplier<ClusterStatus> cluster) {
    this.jobs = jobs;
    this.experiments = experiments;
    this.traces = traces;
    this.cluster = cluster;
  }

  void addTo(RoutesConfig routes) {
    routes.get("/v1/cluster", call -> call.json(cluster.get()));
    routes.put("/v1/traces/{sha256}", this::upload);
    routes.post("/v1/jobs", this::submit);
    routes.get("/v1/jobs", call -> call.json(Map.of("jobs", jobs.statuses())));
    routes.get("/v1/jobs/{id}", call -> call.json(job(call).status()));
    routes.get("/v1/jobs/{id}/logs", this::logs);
    routes.post("/v1/jobs/{id}/cancel", this::cancel);
    routes.get("/v1/jobs/{id}/policy", this::policy);
    experiments.addTo(routes);
  }

  private void upload(Context call) throws IOException {
    long declared = call.req().getContentLengthLong();
    try (TraceStore.Incoming trace = traces.receive(call.pathParam("sha256"))) {
      InputStream in = call.req().getInputStream();
      for (byte[] part = in.readNBytes(1 << 16); part.length > 0; part = in.readNBytes(1 << 16)) {
        if (Math.max(declared, trace.size() + part.length) > LIMIT_TRACE_BYTES) {
          throw new Refusal(
              413, "a packed trace may be at most " + Bytes.format(LIMIT_TRACE_BYTES));
        }
        trace.append(part);
      }
      trace.commit();
    }
    call.status(204);
  }

  private void submit(Context call) throws IOException {
    byte[] body = call.req().getInputStream().readNBytes(JobSpec.LIMIT_BYTES + 1);
    if (body.length > JobSpec.LIMIT_BYTES) {
      throw new Refusal(413, "a job may be at most " + Bytes.format(JobSpec.LIMIT_BYTES));
    }
    StringWriter text = new StringWriter();
    Text.decode(new ByteArrayInputStream(body)).transferTo(text);
    call.status(201).json(jobs.submit(JobSpec.parse(text.toString())).status());
  }

  private void logs(Context call) {
    String after = Objects.requireNonNullElse(call.queryParam("after"), "0");
    call.json(
        Map.of(
            "lines", job(call).logAfter(new Value("", "after", after).asLong(0, Long.MAX_VALUE))));
  }

  private void cancel(Context call) {
    Job job = job(call);
    job.cancel();
    JobStatus status = job.status();
    if (!status.state().equals(JobStatus.CANCELLED)) {
      throw new Refusal(409, "job " + job.id() + " has already " + status.state());
    }
    call.json(status);
  }

  private void policy(Context call) {
    Job job = job(call);
    StoredPolicy policy =
        job.policy()
            .orElseThrow(
                () ->
                    new Refusal(
                        409,
                        "job "
                            + job.id()
                            + " has no policy to export: its state is "
                            + job.status().state()));
    call.contentType("application/json").result(PolicyFile.format(policy).getBytes(UTF_8));
  }

  private Job job(Context call) {
    return jobs.find(call.pathParam("id"));
  }
}
