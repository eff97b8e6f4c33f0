package io.tierwise.cli.evaluate;

import io.tierwise.cli.Progress;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** One kind of evaluation. Each is a picocli mixin that holds the flags that only it has. */
interface Task {
  /**
   * What every task is given.
   *
   * @param fields the experiment file with the shared flags over it; the task refuses unknown keys
   * @param folder what the file's paths are relative to
   * @param reported whether a report will be asked for
   * @param policyFile where to save what was trained
   */
  record Order(
      Fields fields,
      Path folder,
      int threads,
      boolean reported,
      @Nullable Path policyFile,
      Progress progress) {}

  Findings run(Order order) throws IOException;
}
