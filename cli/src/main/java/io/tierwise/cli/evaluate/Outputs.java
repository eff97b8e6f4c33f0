package io.tierwise.cli.evaluate;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.cli.report.Csv;
import io.tierwise.environments.internal.report.Findings;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.input.Value;
import io.tierwise.storage.input.WholeFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The files that {@code evaluate} writes, checked before any work is done. */
record Outputs(@Nullable Path csv, @Nullable Path report, @Nullable Path policy) {
  static Outputs read(Fields fields, Path folder, @Nullable Path experiment, boolean savesPolicy)
      throws IOException {
    Set<Path> taken = new HashSet<>();
    if (experiment != null) {
      taken.add(identity(experiment));
    }
    for (String key :
        List.of("trace", "traces", "workload", "workloads", "policy", "policies", "hss")) {
      for (Value value : fields.all(key)) {
        taken.add(identity(path(value, value.text(), folder)));
        for (String part : value.text().split(",", -1)) {
          taken.add(identity(path(value, part.strip(), folder)));
        }
      }
    }
    return new Outputs(
        claim(fields, "csv", folder, taken),
        claim(fields, "report", folder, taken),
        savesPolicy ? claim(fields, "out", folder, taken) : null);
  }

  void write(Findings findings) throws IOException {
    if (csv != null) {
      Csv rows = new Csv();
      findings.rows().forEach(rows::add);
      write(csv, rows.toString());
    }
    if (report != null) {
      write(report, Drawing.of(findings.report()).toString());
    }
  }

  private static void write(Path file, String text) throws IOException {
    WholeFile.write(file, out -> out.write(text.getBytes(UTF_8)));
    System.err.println("Wrote " + file);
  }

  private static @Nullable Path claim(Fields fields, String key, Path folder, Set<Path> taken)
      throws IOException {
    Value value = fields.find(key).orElse(null);
    if (value == null) {
      return null;
    }
    Path file = path(value, value.text(), folder);
    WholeFile.checkWritable(file);
    if (!taken.add(identity(file))) {
      throw value.wrong(file + " is also an input or another output, and would be overwritten");
    }
    return file;
  }

  private static Path path(Value value, String text, Path folder) {
    return value.origin().isEmpty() ? Path.of(text) : folder.resolve(text);
  }

  private static Path identity(Path file) throws IOException {
    return Files.isRegularFile(file) ? file.toRealPath() : file.toAbsolutePath().normalize();
  }
}
