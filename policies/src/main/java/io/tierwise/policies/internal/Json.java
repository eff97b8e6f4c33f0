package io.tierwise.policies.internal;

import com.fasterxml.jackson.databind.ObjectMapper;

/** One mapper, since a new one takes milliseconds to learn a class. */
final class Json {
  static final ObjectMapper MAPPER = new ObjectMapper();

  private Json() {}
}
