package io.tierwise.cli;

import io.tierwise.storage.input.Value;

/** A flag's text as a {@link Value}, so that it is checked and reported as a file's would be. */
public final class Flag {
  private Flag() {}

  public static Value of(String name, String text) {
    return new Value("", name, text);
  }
}
