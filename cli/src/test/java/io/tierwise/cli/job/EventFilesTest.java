package io.tierwise.cli.job;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EventFilesTest {
  @TempDir Path folder;

  @Test
  void aReaderThatHasTheFileOpenGetsWhatWasAdded() throws IOException {
    try (InputStream reader = Files.newInputStream(EventFiles.export(folder, new byte[] {1, 2}))) {
      reader.readAllBytes();
      EventFiles.export(folder, new byte[] {1, 2, 3});
      assertThat(reader.readAllBytes()).containsExactly(3);
    }
  }

  @Test
  void eventsThatDifferGetANameThatSortsLater() throws IOException {
    Path last = EventFiles.export(folder, new byte[] {0, 0});
    for (byte round = 1; round < 12; round++) {
      Path next = EventFiles.export(folder, new byte[] {round});
      assertThat(next.toString()).isGreaterThan(last.toString());
      assertThat(folder.toFile().listFiles()).containsExactly(next.toFile());
      last = next;
    }
    assertThat(last).hasBinaryContent(new byte[] {11});
  }
}
