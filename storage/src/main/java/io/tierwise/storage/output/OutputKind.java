package io.tierwise.storage.output;

import java.util.regex.Pattern;

/**
 * What a command writes to a path that the user names, known by how Tierwise begins such a file.
 */
public enum OutputKind {
  POLICY("a policy file", "\\{\\s*\"format\"\\s*:\\s*\"tierwise-policy\""),
  /** The version of the format, and then the producer's name. */
  ONNX("an ONNX model", "\\x08.\\x12\\x08tierwise"),
  REPORT("a report", "<!doctype html>\n.{0,500}<title>[^<]* - Tierwise</title>"),
  /** The columns depend on the task, but always include these three. An empty table has none. */
  RESULTS(
      "a table of results",
      "\r\n\\z|(?=[^\n]*,devices\\b)(?=[^\n]*,seed\\b)(?=[^\n]*\\bpolicy,)\\w+,[^\n]*\r\n"),
  SYSTEM(
      "a calibration", "name: [^\n]*\npageSize: \\d+\n.*tiers:\n- name: [^\n]*\n  readLatencyUs: "),
  /**
   * In the binary form or as MSR rows. A recording does not match, since it cannot be made again.
   */
  TRACE(
      "a converted or generated trace",
      "TW(TRACE|SYNTH)|\\d{18},(trace|synthetic),\\d+,(Read|Write|Flush|Discard),\\d+,\\d+,\\d+\n"),
  RECORDING("a recording", "\\d{18},tierwise,0,(Read|Write|Flush|Discard),");

  final String noun;
  private final Pattern start;

  OutputKind(String noun, String start) {
    this.noun = noun;
    this.start = Pattern.compile(start, Pattern.DOTALL);
  }

  /** {@code head} is the start of a file, decompressed, with one character for each byte. */
  boolean begins(String head) {
    return start.matcher(head).lookingAt();
  }
}
