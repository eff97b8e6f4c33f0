package io.tierwise.storage.sim;

import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.trace.Trace;

/** An ideal policy: it is shown the whole trace first, and its moves take no time and no device. */
public interface Clairvoyant extends Policy {
  void foresee(Trace trace, int pageBytes);
}
