package io.tierwise.cluster;

import io.tierwise.actors.Job;
import io.tierwise.actors.JobActor;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceRef;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.job.VolumeRef;
import io.tierwise.storage.input.BadInputException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;

/**
 * The jobs that this node took, in memory: those running and the latest that ended. Safe from any
 * thread.
 */
final class Jobs {
  /** As many as the training dispatcher has threads. */
  private static final int LIMIT_RUNNING = 4;

  private static final int LIMIT_HISTORY = 100;
  private static final Duration PATIENCE = Duration.ofSeconds(30);

  private final TraceStore traces;
  private final Supplier<Membership> membership;
  private final List<Job> jobs = new ArrayList<>();

  Jobs(TraceStore traces, Supplier<Membership> membership) {
    this.traces = traces;
    this.membership = membership;
  }

  synchronized Job submit(JobSpec spec) {
    for (TraceRef trace : spec.traces()) {
      if (!traces.has(trace.sha256())) {
        throw new BadInputException(
            "trace "
                + BadInputException.quote(trace.name())
                + " has not been uploaded to /v1/traces/"
                + trace.sha256());
      }
    }
    if (jobs.stream().filter(job -> !job.ended()).count() >= LIMIT_RUNNING) {
      throw new Refusal(
          429, "this learner already runs " + LIMIT_RUNNING + " jobs; wait for one or cancel it");
    } else if (jobs.size() == LIMIT_HISTORY) {
      jobs.stream().filter(Job::ended).findFirst().ifPresent(jobs::remove);
    }
    Job job = new Job(UUID.randomUUID().toString().substring(24), spec);
    Optional<String> obstacle = obstacle(spec);
    jobs.add(job);
    // Membership, not the receptionist, which hears of a new node a moment later.
    Membership cluster = membership.get();
    if (obstacle.isPresent()) {
      job.fail(obstacle.get());
    } else if (spec.requests() > 0 && !cluster.status().has(Role.ENVIRONMENT)) {
      job.fail(
          "the cluster has no environment node; start one with 'tierwise node --role environment"
              + " --join "
              + cluster.address()
              + "'");
    } else if (cluster.isOver()) {
      job.fail("its learner node was put out of the cluster");
    } else {
      cluster.spawn(JobActor.create(job, traces, PATIENCE), "job-" + job.id());
    }
    return job;
  }

  synchronized Job find(String id) {
    return jobs.stream()
        .filter(job -> job.id().equals(id))
        .findFirst()
        .orElseThrow(
            () -> new Refusal(404, "no job " + BadInputException.quote(id) + " on this node"));
  }

  /** Oldest first. */
  synchronized List<JobStatus> statuses() {
    return jobs.stream().map(Job::status).toList();
  }

  synchronized void failAll(String cause) {
    jobs.forEach(job -> job.lose(cause));
  }

  /** Why the job cannot have its volumes. Their nodes check again, for other learners' jobs. */
  private Optional<String> obstacle(JobSpec spec) {
    List<VolumeRef> known = membership.get().status().volumes();
    try {
      for (String name : spec.volumes()) {
        VolumeRef.find(name, known).checkFits(spec);
        for (Job other : jobs) {
          if (other.spec().volumes().contains(name) && !other.ended()) {
            return Optional.of(
                "volume '" + name + "' is in job " + other.id() + "; wait for it or cancel it");
          }
        }
      }
      return Optional.empty();
    } catch (BadInputException e) {
      return Optional.of(String.valueOf(e.getMessage()));
    }
  }
}
