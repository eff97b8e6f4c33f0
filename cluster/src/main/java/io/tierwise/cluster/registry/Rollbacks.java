package io.tierwise.cluster.registry;

import io.tierwise.cluster.canary.Canary;
import io.tierwise.cluster.model.ApiException;
import java.util.Optional;
import org.jdbi.v3.core.Handle;

/**
 * Takes a name back to another version, within one exclusive transaction. A running canary is
 * rolled back first.
 */
public final class Rollbacks {
  private final String name;
  private final Versions versions;
  private final Canaries canaries;

  public Rollbacks(Handle handle, String name) {
    this.name = name;
    versions = new Versions(handle);
    canaries = new Canaries(handle);
  }

  /** Undoes the last step: a canary, or else the promotion of the current version. */
  public Rollback once() {
    int current = versions.requireCurrent(name).version();
    if (canaries.running(name).isPresent()) {
      return to(current);
    }
    Integer replaced = versions.summary(name, current).replaced();
    if (replaced == null) {
      throw new ApiException(
          409,
          name + " version " + current + " replaced no other; name a version to go to, or auto");
    }
    return to(replaced);
  }

  public Rollback to(int version) {
    int current = versions.requireCurrent(name).version();
    int target = versions.summary(name, version).version();
    Optional<PolicyVersion> canary = canaries.running(name);
    canary.ifPresent(tried -> canaries.overrule(name, tried, Canary.ROLLED_BACK));
    if (target != current) {
      versions.change(name, "rollback", current, target, null);
    }
    return new Rollback(
        name,
        target == current ? canary.map(PolicyVersion::version).orElse(current) : current,
        target);
  }

  /** Goes to the latest version that is {@code auto}, and adds one if there is none. */
  public Rollback toAuto() {
    Optional<Integer> kept = versions.latestAuto(name);
    if (kept.isPresent()) {
      return to(kept.get());
    }
    int from = versions.requireCurrent(name).version();
    canaries.running(name).ifPresent(tried -> canaries.overrule(name, tried, Canary.ROLLED_BACK));
    int added = versions.add(name, Candidate.AUTO, null).version();
    versions.makeCurrent(name, added);
    return new Rollback(name, from, added);
  }
}
