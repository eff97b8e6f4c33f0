package io.tierwise.cluster.live;

import io.tierwise.actors.environment.LiveVolume;
import io.tierwise.cluster.store.Lease;
import io.tierwise.edge.daemon.Daemon;
import io.tierwise.edge.daemon.PolicyLease;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.volume.Volume;
import io.tierwise.edge.volume.VolumeStatus;
import io.tierwise.environments.experiment.Result;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.VolumeRef;
import io.tierwise.environments.workload.Testbed;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.guard.GuardEstimate;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.sim.Timing;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A daemon's volume, offered to jobs. */
public final class ServedVolume implements LiveVolume {
  private final String name;
  private final Daemon daemon;
  private final Consumer<String> log;

  /** {@code log} is told when jobs take and leave the volume. */
  public ServedVolume(String name, Daemon daemon, Consumer<String> log) {
    this.name = name;
    this.daemon = daemon;
    this.log = log;
  }

  @Override
  public VolumeRef ref() {
    VolumeConfig config = daemon.volume().config();
    return new VolumeRef(name, config.tiers().size(), config.scratch(), config.id().toString());
  }

  @Override
  public Optional<GuardEstimate> estimate() {
    return daemon.volume().estimate();
  }

  @Override
  public Optional<Lease> lease(String jobId, JobSpec spec) {
    return daemon.lease("job " + jobId).map(lease -> new JobLease(jobId, spec, lease));
  }

  private final class JobLease implements Lease {
    private final String jobId;
    private final JobSpec spec;
    private final PolicyLease lease;
    private final Volume volume = daemon.volume();
    private final VolumeStatus before = volume.status();
    private @Nullable MeteredPolicy meter;

    JobLease(String jobId, JobSpec spec, PolicyLease lease) {
      this.jobId = jobId;
      this.spec = spec;
      this.lease = lease;
      log.accept("Job " + jobId + " has the volume");
    }

    @Override
    public Testbed testbed() {
      return new VolumeTestbed(name, volume, Timing.CONCURRENT);
    }

    @Override
    public void run(Policy policy) {
      meter = new MeteredPolicy(policy, volume);
      volume.use(label(), meter);
    }

    @Override
    public Optional<Result> measured() {
      return meter == null
          ? Optional.empty()
          : meter.result(name, spec.policy() + " (learning)", spec.seed());
    }

    @Override
    public boolean hasPolicyFailed() {
      return volume.status().policyFailures() > before.policyFailures();
    }

    @Override
    public void keep(Function<String, PolicyChoice> labelled) {
      lease.keep(labelled.apply(label()));
    }

    @Override
    public void restore() {
      lease.restore();
    }

    @Override
    public void close() {
      lease.close();
      log.accept("Job " + jobId + " has left the volume under " + volume.status().policy());
    }

    private String label() {
      return spec.policy() + " of job " + jobId;
    }
  }
}
