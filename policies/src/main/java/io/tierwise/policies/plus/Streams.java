package io.tierwise.policies.plus;

/** How often a long run of sequential reads has lately gone on. */
final class Streams {
  private static final int MEMORY_READS = 1024;

  private float begun;
  private float continued;
  private boolean inLongRun;

  void read(int inStream) {
    inLongRun = inStream == Neighbourhoods.LONGEST_STREAM;
    begun += inStream == Neighbourhoods.LONGEST_STREAM - 1 ? 1 : 0;
    continued += inLongRun ? 1 : 0;
    if (begun + continued > MEMORY_READS) {
      begun /= 2;
      continued /= 2;
    }
  }

  /** The chance that the last read's run goes on for this many more, or zero if it is not long. */
  float reaches(int moreReads) {
    return inLongRun ? (float) Math.pow(continued / (continued + begun + 1), moreReads) : 0;
  }
}
