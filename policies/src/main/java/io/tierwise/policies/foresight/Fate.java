package io.tierwise.policies.foresight;

import io.tierwise.policies.net.Support;
import io.tierwise.storage.policy.Request;

/**
 * What happens to a page next, as the atoms of a return. A read of {@code n} pages lies a share
 * {@code 1/n} of the way from {@link #LONG_READ} to {@link #LONE_READ}, so the last atom's mass is
 * the page's expected share of a seek. Nothing here depends on a device.
 */
final class Fate {
  /** It is not used soon. */
  static final int NOTHING = 0;

  static final int WRITE = 1;
  static final int LONG_READ = 2;
  static final int LONE_READ = 3;
  static final Support SUPPORT = new Support(4, NOTHING, LONE_READ);

  private Fate() {}

  /** A sequential run shares one seek, however it is cut into requests. */
  static float of(Request request) {
    return request.isWrite() ? WRITE : LONG_READ + 1f / (float) request.runPages();
  }

  static float readChance(float[] masses) {
    return masses[LONG_READ] + masses[LONE_READ];
  }
}
