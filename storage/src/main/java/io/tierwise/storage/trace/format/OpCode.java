package io.tierwise.storage.trace.format;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.io.BadRowException;
import io.tierwise.storage.trace.io.Row;
import org.jspecify.annotations.Nullable;

/** The ways in which formats spell an operation. */
public enum OpCode {
  WORDS("Read nor Write"),
  /** SYSTOR leaves the type blank when no reply was captured. */
  WORDS_OR_BLANK("R nor W"),
  ONE_IS_WRITE("0 (read) nor 1 (write)"),
  ONE_IS_READ("1 (read) nor 0 (write)"),
  /** Hexadecimal flags whose lowest bit marks a read. */
  FLAGS("a read's nor a write's hexadecimal flags"),
  SCSI("a read's nor a write's SCSI code");

  private final String expected;

  OpCode(String expected) {
    this.expected = expected;
  }

  Op of(Row row, int cell) {
    Op op =
        switch (this) {
          case WORDS -> null;
          case WORDS_OR_BLANK -> row.isEmpty(cell) ? Op.OTHER : null;
          case ONE_IS_WRITE -> bit(row, cell, Op.WRITE, Op.READ);
          case ONE_IS_READ -> bit(row, cell, Op.READ, Op.WRITE);
          case FLAGS -> flags(hex(row, cell));
          case SCSI -> scsi(hex(row, cell));
        };
    op = op == null ? word(row, cell) : op;
    if (op == null) {
      String hint =
          "; if 1 marks a write, add --columns op=" + (cell + 1) + ":write, or else :read";
      boolean numeric = this == WORDS && hex(row, cell) >= 0;
      String quoted = BadInputException.quote(row.text(cell));
      throw new BadRowException(
          "type " + quoted + " is neither " + expected + (numeric ? hint : ""));
    }
    return op;
  }

  private static @Nullable Op word(Row row, int cell) {
    if (row.is(cell, "read") || row.is(cell, "r") || row.is(cell, "rs") || row.is(cell, "ra")) {
      return Op.READ;
    } else if (row.is(cell, "write") || row.is(cell, "w") || row.is(cell, "ws")) {
      return Op.WRITE;
    } else if (row.is(cell, "discard")
        || row.is(cell, "trim")
        || row.is(cell, "unmap")
        || row.is(cell, "d")) {
      return Op.DISCARD;
    }
    return row.is(cell, "flush") || row.is(cell, "sync") ? Op.FLUSH : null;
  }

  private static @Nullable Op bit(Row row, int cell, Op one, Op zero) {
    if (row.is(cell, "1") || row.is(cell, "true") || row.is(cell, "1.0")) {
      return one;
    }
    return row.is(cell, "0") || row.is(cell, "false") || row.is(cell, "0.0") ? zero : null;
  }

  private static @Nullable Op flags(int flags) {
    return flags < 0 ? null : (flags & 1) == 1 ? Op.READ : Op.WRITE;
  }

  private static @Nullable Op scsi(int code) {
    return switch (code) {
      case 0x08, 0x28, 0xa8, 0x88 -> Op.READ;
      case 0x0a, 0x2a, 0xaa, 0x8a, 0x2e, 0xae, 0x8e -> Op.WRITE;
      case 0x35, 0x91 -> Op.FLUSH;
      case 0x42 -> Op.DISCARD;
      default -> code < 0 || code > 0xff ? null : Op.OTHER;
    };
  }

  /** The cell as a hexadecimal number, with or without "0x" and a script's ".0", or else -1. */
  private static int hex(Row row, int cell) {
    int from = row.charAt(cell, 0) == '0' && row.charAt(cell, 1) == 'x' ? 2 : 0;
    int to = row.length(cell);
    to -= to > 2 && row.charAt(cell, to - 2) == '.' && row.charAt(cell, to - 1) == '0' ? 2 : 0;
    int value = to > from && to <= from + 8 ? 0 : -1;
    for (int i = from; value >= 0 && i < to; i++) {
      int digit = Character.digit(row.charAt(cell, i), 16);
      value = digit < 0 ? -1 : value * 16 + digit;
    }
    return value;
  }
}
