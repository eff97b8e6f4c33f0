package io.tierwise.environments.job;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.environments.catalogue.JobReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AdviceTest {
  @TempDir Path folder;

  private JobSpec job(String keys) throws IOException {
    Files.writeString(folder.resolve("a.csv"), "1,h,0,Read,0,4096,0\n2,h,0,Write,8192,4096,0\n");
    return JobReader.read(Files.writeString(folder.resolve("job.yaml"), "{" + keys + "}")).spec();
  }

  private static JobStatus.Training taking(long taken, long dropped) {
    return new JobStatus.Training(0, taken, 0, 0, 0, dropped, 0, List.of(), List.of(), List.of());
  }

  @Test
  void aLiveJobThatDropsMuchIsToldWhatToChange() throws IOException {
    JobSpec spec = job("volumes: [a, b]");

    assertThat(Advice.onDrops(spec, taking(99, 1))).isEmpty();
    assertThat(Advice.onDrops(spec, taking(25, 75)))
        .get()
        .asString()
        .contains("75%", "fewer volumes");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "trace: a.csv",
        "task: schedule, trace: synthetic, objects: 20",
        "task: bandwidth"
      })
  void aJobOfAnyTaskCanBeGivenMore(String keys) throws IOException {
    JobSpec spec = job(keys);

    assertThat(JobReader.parse(JobKeys.extended(spec, 16).format()).requests())
        .isEqualTo(spec.requests() + 16);
  }
}
