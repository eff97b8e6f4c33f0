package io.tierwise.edge.daemon;

import io.tierwise.policies.catalogue.PolicyChoice;

/**
 * The sole right to choose a daemon's policy. Until it is closed, commands to change the policy are
 * refused and a changed policy file waits. Used by one thread at a time.
 */
public final class PolicyLease implements AutoCloseable {
  private final PolicySource source;

  PolicyLease(PolicySource source) {
    this.source = source;
  }

  /** Puts a trained policy in charge, as the one that later leases restore. */
  public void keep(PolicyChoice trained) {
    source.keep(trained);
  }

  /** Brings back the policy that was last given or kept. */
  public void restore() {
    source.restore();
  }

  /** Ends the lease. The current policy stays in charge, unless the daemon follows a name. */
  @Override
  public void close() {
    source.endLease();
  }
}
