package io.tierwise.edge.serving;

import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Outcome;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import org.jspecify.annotations.Nullable;

/** Keeps a policy's exceptions from the engine, and stops calling the policy after the first. */
final class FailSafePolicy implements Policy {
  private final Policy policy;
  private @Nullable Throwable failure;

  FailSafePolicy(Policy policy) {
    this.policy = policy;
  }

  @Nullable Throwable failure() {
    return failure;
  }

  @Override
  public void attach(Tiers tiers) {
    try {
      policy.attach(tiers);
    } catch (Throwable thrown) {
      failure = thrown;
    }
  }

  @Override
  public void place(Request request, Placement placement) {
    try {
      if (failure == null) {
        policy.place(request, placement);
      }
    } catch (Throwable thrown) {
      failure = thrown;
    }
  }

  @Override
  public long victim(int tier) {
    try {
      return failure == null ? policy.victim(tier) : Page.NONE;
    } catch (Throwable thrown) {
      failure = thrown;
      return Page.NONE;
    }
  }

  @Override
  public void served(Request request, Outcome outcome) {
    try {
      if (failure == null) {
        policy.served(request, outcome);
      }
    } catch (Throwable thrown) {
      failure = thrown;
    }
  }

  @Override
  public void flushed(long latencyNanos) {
    try {
      if (failure == null) {
        policy.flushed(latencyNanos);
      }
    } catch (Throwable thrown) {
      failure = thrown;
    }
  }

  @Override
  public void discarded(long firstPage, int pages, long latencyNanos) {
    try {
      if (failure == null) {
        policy.discarded(firstPage, pages, latencyNanos);
      }
    } catch (Throwable thrown) {
      failure = thrown;
    }
  }

  @Override
  public void migrate(Moves moves) {
    try {
      if (failure == null) {
        policy.migrate(moves);
      }
    } catch (Throwable thrown) {
      failure = thrown;
    }
  }

  @Override
  public void moved(long page, int fromTier, int toTier) {
    try {
      if (failure == null) {
        policy.moved(page, fromTier, toTier);
      }
    } catch (Throwable thrown) {
      failure = thrown;
    }
  }
}
