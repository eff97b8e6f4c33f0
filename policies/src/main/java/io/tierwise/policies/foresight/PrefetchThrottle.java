package io.tierwise.policies.foresight;

/** Sets how likely a read of a page must be for it to be prefetched at all. */
final class PrefetchThrottle {

  /**
   * With more pages than this prefetched for each page requested, prefetched pages evict one
   * another before they are read. The minimum then rises in proportion.
   */
  private static final float MAX_PREFETCH_RATIO = 2;

  /** That ratio is taken over about this share of the fastest tier's capacity. */
  private static final float MEMORY_SHARE = 0.25f;

  private final Parameters parameters;
  private final float memoryPages;
  private float requestedPages;
  private float prefetchedPages;

  PrefetchThrottle(int fastPages, Parameters parameters) {
    this.parameters = parameters;
    memoryPages = MEMORY_SHARE * (float) fastPages;
  }

  void record(int requested, int prefetched) {
    float kept = 1 / (1 + (float) (requested + prefetched) / memoryPages);
    requestedPages = requestedPages * kept + (float) requested;
    // The tiny term keeps the count out of subnormal numbers, which are slow.
    prefetchedPages = prefetchedPages * kept + (float) prefetched + 1e-6f;
  }

  float minProbability() {
    return parameters.get(Parameter.PREFETCH_MIN_PROBABILITY)
        * Math.max(1, prefetchedPages / (MAX_PREFETCH_RATIO * (requestedPages + 1)));
  }
}
