package io.tierwise.environments.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.environments.catalogue.JobReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ExampleJobsTest {
  private static final Path EXAMPLES = Path.of(System.getProperty("tierwise.root"), "examples");

  /** The jobs that train the shipped weights need traces that are not in the repository. */
  static Stream<Path> jobs() throws IOException {
    try (Stream<Path> files = Files.list(EXAMPLES)) {
      return files
          .filter(file -> file.getFileName().toString().matches("(?!fleet|experiment).*\\.yaml"))
          .toList()
          .stream();
    }
  }

  @ParameterizedTest
  @MethodSource("jobs")
  void everyExampleIsAJobThatHasWorkToDo(Path file) throws IOException {
    assertThat(JobReader.read(file).spec().requests()).isPositive();
  }
}
