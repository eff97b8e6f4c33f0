package io.tierwise.storage.trace.format;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Suggestion;
import io.tierwise.storage.trace.TraceOptions;
import io.tierwise.storage.trace.TraceReader;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Predicate;

/** The registry of trace formats, and the one way into this package. Users go through TraceFile. */
public final class Formats {
  /** In order of detection: formats that announce themselves come first. */
  private static final List<Format> BY_SIGNATURE =
      List.of(
          new Format("binary", PackedReader::fits, PackedReader::open),
          new Format("blktrace", Blktrace::fits, Blktrace::new),
          new Format("oracle-general", OracleGeneral::fits, OracleGeneral::new),
          new Format("fio", FioLog::fits, FioLog::new),
          new Format("blkparse", Blkparse::fits, Blkparse::new));

  private static final Map<String, String> ALIASES =
      Map.of(
          "msrc",
          "msr",
          "msrcambridge",
          "msr",
          "systor17",
          "systor",
          "mqsim",
          "disksim",
          "ssdsim",
          "disksim",
          "umass",
          "spc",
          "iolog",
          "fio",
          "twt",
          "binary");

  private record Format(
      String name, Predicate<Input> fits, BiFunction<Input, TraceOptions, Source> open) {}

  private Formats() {}

  public static List<String> names() {
    List<String> names = new ArrayList<>();
    Layouts.ALL.forEach(layout -> names.add(layout.name()));
    names.add(Header.FORMAT);
    BY_SIGNATURE.forEach(format -> names.add(format.name()));
    return names;
  }

  public static TraceReader open(Path path, TraceOptions options) {
    Input input = Input.open(files(path));
    try {
      return new InTimeOrder(source(input, options));
    } catch (RuntimeException e) {
      input.close();
      throw e;
    }
  }

  /** Opens the binary form to replay it exactly as it was written. */
  public static TraceReader openPacked(String name, InputStream in) {
    return new PackedReader(name, in);
  }

  /** The first eight bytes of the binary form. */
  public static byte[] packedMagic(boolean synthetic) {
    return PackedReader.magic(synthetic);
  }

  public static List<Path> files(Path path) {
    return Blktrace.perCpuFiles(path);
  }

  public static boolean isStandardInput(Path path) {
    return path.toString().equals("-");
  }

  private static Source source(Input input, TraceOptions options) {
    for (Format format : BY_SIGNATURE) {
      if (options.format().isEmpty()
          ? format.fits().test(input)
          : options.format().equals(format.name())) {
        if (!(options.columns() + options.timeUnit() + options.offsetUnit() + options.sizeUnit())
            .isEmpty()) {
          throw input.wrong(
              "is read as "
                  + format.name()
                  + ", whose columns and units are fixed; leave those options out");
        }
        return format.open().apply(input, options);
      }
    }
    return Detection.open(input, options);
  }

  public static String checkFormat(String text) {
    String word = Header.word(text);
    for (String name : names()) {
      if (Header.word(name).equals(ALIASES.getOrDefault(word, word))) {
        return name;
      }
    }
    return word.equals("auto") ? "" : choose("format", text, names());
  }

  public static String checkTimeUnit(String text) {
    return text.isBlank() ? "" : Unit.named(text, true).label();
  }

  public static String checkByteUnit(String text) {
    return text.isBlank() ? "" : Unit.named(text, false).label();
  }

  public static String checkColumns(String text) {
    return Header.choices(text).isEmpty() ? "" : text.strip();
  }

  public static String checkEvent(String text) {
    return choose("event", text, BlockEvent.names());
  }

  static String choose(String what, String text, List<String> choices) {
    String word = text.strip().toLowerCase(Locale.ROOT);
    if (word.isEmpty() || choices.contains(word)) {
      return word;
    }
    throw new BadInputException(
        "unknown " + what + " " + BadInputException.quote(text) + Suggestion.among(choices, text));
  }
}
