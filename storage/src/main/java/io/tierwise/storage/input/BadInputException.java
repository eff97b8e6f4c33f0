package io.tierwise.storage.input;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Something the user supplied is wrong. The message says where and why, and is shown as it is. */
public final class BadInputException extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int LONGEST_QUOTE = 60;

  public BadInputException(String message) {
    super(message);
  }

  public BadInputException(String message, Throwable cause) {
    super(message, cause);
  }

  /** Explains why a file that the user named could not be read or written. */
  public static BadInputException of(Path file, IOException cause) {
    return new BadInputException(file + ": " + reason(file, cause), cause);
  }

  /** Quotes a user's text for a message: short, and without control characters. */
  public static String quote(String text) {
    String shown = text.length() > LONGEST_QUOTE ? text.substring(0, LONGEST_QUOTE) + "..." : text;
    return "'" + shown.replaceAll("\\p{Cc}", "?") + "'";
  }

  private static String reason(Path file, IOException cause) {
    if (Files.isDirectory(file)) {
      return "is a directory, not a file";
    } else if (cause instanceof NoSuchFileException) {
      return "no such file";
    } else if (cause instanceof AccessDeniedException) {
      return "permission denied";
    } else if (cause instanceof FileSystemException known && known.getReason() != null) {
      return known.getReason();
    }
    return String.valueOf(cause.getMessage());
  }
}
