package io.tierwise.actors.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class CodecTest {
  /** A change to a message needs a higher protocol, and a file of that number. */
  @Test
  void theMessagesAreThoseOfThisProtocol() throws IOException {
    StringBuilder layout = new StringBuilder();
    new TreeMap<>(Codec.CLASSES)
        .forEach((id, type) -> layout.append(id + " " + type.getSimpleName() + parts(type) + "\n"));

    try (InputStream pinned =
        getClass().getResourceAsStream("/protocol-" + Codec.PROTOCOL + ".txt")) {
      assertThat(layout.toString()).isEqualTo(new String(pinned.readAllBytes(), UTF_8));
    }
  }

  private static String parts(Class<?> type) {
    return type.isEnum()
        ? " " + Arrays.toString(type.getEnumConstants())
        : !type.isRecord()
            ? ""
            : Arrays.stream(type.getRecordComponents())
                .map(part -> part.getType().getSimpleName() + " " + part.getName())
                .collect(Collectors.joining(", ", "(", ")"));
  }
}
