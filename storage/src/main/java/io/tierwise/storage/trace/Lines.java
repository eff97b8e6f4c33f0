package io.tierwise.storage.trace;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Text;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import org.jspecify.annotations.Nullable;

/** The lines of a text trace, however they end, each of bounded length. */
final class Lines implements Closeable {
  private static final int LIMIT_CHARS = 1 << 16;

  private final Reader in;
  private final char[] buffer = new char[2 * LIMIT_CHARS];
  private final String source;
  private int start;
  private int end;
  private boolean afterReturn;
  private long number;

  Lines(String source, InputStream bytes) throws IOException {
    this.source = source;
    this.in = Text.decode(bytes);
  }

  /** The next line without its ending, or null after the last. */
  @Nullable String next() {
    number++;
    int at = start;
    while (true) {
      if (at == end) {
        int length = at - start;
        if (!refill()) {
          return length == 0 ? null : take(length, 0);
        }
        at = length;
      }
      char c = buffer[at];
      if (c == '\n' && afterReturn && at == start) {
        afterReturn = false;
        start++;
      } else if (c == '\n' || c == '\r') {
        afterReturn = c == '\r';
        return take(at - start, 1);
      }
      at++;
    }
  }

  /** An error about the current line. */
  BadInputException wrong(String cause) {
    return new BadInputException(source + " line " + number + ": " + cause);
  }

  private String take(int length, int ending) {
    String line = new String(buffer, start, length);
    start += length + ending;
    return line;
  }

  private boolean refill() {
    if (end - start > LIMIT_CHARS) {
      throw wrong("is longer than " + LIMIT_CHARS + " characters; this is not a text trace");
    }
    System.arraycopy(buffer, start, buffer, 0, end - start);
    end -= start;
    start = 0;
    try {
      int read = in.read(buffer, end, buffer.length - end);
      end += Math.max(read, 0);
      return read > 0;
    } catch (EOFException e) {
      throw wrong("the compressed file is cut short");
    } catch (IOException e) {
      throw wrong("cannot be read: " + e.getMessage());
    }
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
