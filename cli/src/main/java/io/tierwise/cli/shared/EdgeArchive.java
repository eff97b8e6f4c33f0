package io.tierwise.cli.shared;

/** The small archive for edge hosts, which has no ND4J and no job store. */
public final class EdgeArchive {
  private EdgeArchive() {}

  public static boolean isRunning() {
    return EdgeArchive.class.getResource("/org/nd4j/linalg/factory/Nd4j.class") == null;
  }

  public static String refusal(String what) {
    return what + " needs the full archive; this is the one for edge hosts";
  }
}
