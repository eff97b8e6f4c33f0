package io.tierwise.cluster.registry;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.UncheckedIOException;
import java.time.Instant;
import org.jdbi.v3.core.Handle;

/** How the registry's records and times are kept in the store. */
final class Stored {
  private static final ObjectMapper JSON =
      new ObjectMapper().disable(DeserializationFeature.FAIL_ON_UNKNOWN_PROPERTIES);

  private Stored() {}

  static String text(Object value) {
    return JSON.valueToTree(value).toString();
  }

  static <T> T read(String text, Class<T> type) {
    try {
      return JSON.readValue(text, type);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException("the store holds a damaged " + type.getSimpleName(), e);
    }
  }

  static long nowMillis(Handle handle) {
    return handle.createQuery("SELECT <now>").mapTo(long.class).one();
  }

  static String time(long millis) {
    return Instant.ofEpochSecond(millis / 1000).toString();
  }
}
