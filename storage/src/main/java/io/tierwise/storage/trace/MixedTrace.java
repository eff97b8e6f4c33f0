package io.tierwise.storage.trace;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.format.ReadSummary;
import it.unimi.dsi.fastutil.ints.Int2IntOpenHashMap;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;

/** Several traces as one, each in address spaces of its own. It is synthetic if any part is. */
public record MixedTrace(List<Trace> parts, Order order) implements Trace {
  private static final int LIMIT_PARTS = 64;

  /** How the parts share time. */
  public enum Order {
    /** All start together and are merged by time. */
    CONCURRENT,
    /** Each starts when the one before has ended. */
    SEQUENTIAL
  }

  public MixedTrace {
    parts = List.copyOf(parts);
    if (parts.isEmpty() || parts.size() > LIMIT_PARTS) {
      throw new BadInputException("a mix takes 1 to " + LIMIT_PARTS + " traces");
    }
  }

  @Override
  public String name() {
    return parts.stream()
        .map(Trace::name)
        .collect(Collectors.joining(order == Order.CONCURRENT ? " + " : " then "));
  }

  @Override
  public TraceReader open() {
    Merge merge = new Merge(this);
    try {
      parts.forEach(merge::add);
      return merge;
    } catch (RuntimeException e) {
      merge.close();
      throw e;
    }
  }

  private static final class Merge extends TraceCursor {
    private final MixedTrace mix;
    private final List<TraceReader> readers = new ArrayList<>();
    private final boolean[] live = new boolean[LIMIT_PARTS];
    private final Int2IntOpenHashMap volumes = new Int2IntOpenHashMap();
    private int last;
    private long shiftNanos;
    private long latestNanos;

    Merge(MixedTrace mix) {
      this.mix = mix;
      volumes.defaultReturnValue(-1);
    }

    void add(Trace part) {
      TraceReader reader = part.open();
      readers.add(reader);
      if (!reader.nextOperation()) {
        throw new BadInputException(part.name() + ": has no requests");
      }
      live[readers.size() - 1] = true;
    }

    @Override
    public boolean nextOperation() {
      int part = -1;
      for (int i = 0; i < readers.size(); i++) {
        if (live[i]
            && (part < 0
                || (mix.order() == Order.CONCURRENT
                    && readers.get(i).timeNanos() < readers.get(part).timeNanos()))) {
          part = i;
        }
      }
      if (part < 0) {
        return false;
      } else if (mix.order() == Order.SEQUENTIAL && part != last) {
        shiftNanos = latestNanos;
        last = part;
      }
      TraceReader reader = readers.get(part);
      long offset =
          (long) volume(part, reader) << VOLUME_BITS
              | (reader.offset() & ((1L << VOLUME_BITS) - 1));
      moveTo(
          shiftNanos + reader.timeNanos(),
          reader.op(),
          offset,
          reader.size(),
          reader.serviceNanos());
      latestNanos = Math.max(latestNanos, timeNanos());
      live[part] = reader.nextOperation();
      return true;
    }

    private int volume(int part, TraceReader reader) {
      int key = part * LIMIT_VOLUMES + (int) (reader.offset() >>> VOLUME_BITS);
      int volume = volumes.get(key);
      if (volume < 0) {
        volume = volumes.size();
        if (volume == LIMIT_VOLUMES) {
          throw new BadInputException("the mix has more than " + LIMIT_VOLUMES + " volumes");
        }
        volumes.put(key, volume);
      }
      return volume;
    }

    @Override
    public ReadSummary reading() {
      List<ReadSummary> all = readers.stream().map(TraceReader::reading).toList();
      String assumed =
          all.stream()
              .filter(part -> !part.format().isEmpty())
              .map(part -> part.format() + " (" + part.assumed() + ")")
              .collect(Collectors.joining(", "));
      return new ReadSummary(
          "mix",
          assumed,
          all.stream().anyMatch(ReadSummary::synthetic),
          List.of(),
          all.stream().mapToLong(ReadSummary::skippedRows).sum(),
          all.stream()
              .map(ReadSummary::firstSkipped)
              .filter(first -> !first.isEmpty())
              .findFirst()
              .orElse(""),
          all.stream().mapToLong(ReadSummary::otherRows).sum(),
          all.stream().mapToLong(ReadSummary::reordered).sum(),
          all.stream().mapToLong(ReadSummary::leftUnsorted).sum());
    }

    @Override
    public void close() {
      readers.forEach(TraceReader::close);
    }
  }
}
