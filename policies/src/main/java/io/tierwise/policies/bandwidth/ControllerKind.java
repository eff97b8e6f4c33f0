package io.tierwise.policies.bandwidth;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Suggestion;
import io.tierwise.storage.internal.Internal;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The controllers that have a name. */
public enum ControllerKind {
  PASCAL,
  PASCAL_UNTUNED,
  THRESHOLD,
  PID,
  BANDS,
  THRESHOLD_PUBLISHED,
  PID_PUBLISHED,
  BANDS_PUBLISHED,
  LEVEL;

  public String label() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public static Optional<ControllerKind> find(String name) {
    return Arrays.stream(values())
        .filter(kind -> kind.label().equalsIgnoreCase(name.strip()))
        .findFirst();
  }

  public static ControllerKind named(String name) {
    return find(name)
        .orElseThrow(
            () ->
                new BadInputException(
                    "unknown bandwidth controller "
                        + BadInputException.quote(name)
                        + Suggestion.among(
                            Arrays.stream(values()).map(ControllerKind::label).toList(), name)));
  }

  public boolean isBaseline() {
    return this != PASCAL && this != PASCAL_UNTUNED && this != LEVEL;
  }

  /** Whether it has only the watermarks to go by, and fixed rates to start from. */
  @Internal
  public boolean isPublishedBaseline() {
    return this == THRESHOLD_PUBLISHED || this == PID_PUBLISHED || this == BANDS_PUBLISHED;
  }

  /** Whether it has the settings {@code predictor} and {@code smooth}. */
  @Internal
  public boolean usesAllocator() {
    return !isPublishedBaseline() && this != LEVEL;
  }

  Map<String, Knob> knobs(FlowGraph graph, boolean smooth) {
    Map<String, Knob> byKey = new LinkedHashMap<>();
    for (Knob knob : knobs(smooth)) {
      if (knob.perNode()) {
        graph.nodes().forEach(node -> byKey.put(knob.key(node), knob));
      } else {
        byKey.put(knob.name(), knob);
      }
    }
    if (isPublishedBaseline()) {
      graph.tasks().forEach(task -> byKey.put(LocalRule.shareKey(task), LocalRule.SHARE));
    }
    return byKey;
  }

  List<Knob> knobs(boolean smooth) {
    return smooth
        ? Stream.concat(knobs().stream(), Stream.of(Smoother.HOLD, Smoother.MEMORY)).toList()
        : knobs();
  }

  private List<Knob> knobs() {
    return switch (this) {
      case PASCAL, PASCAL_UNTUNED -> List.of(Pascal.WATERMARK, Pascal.EXPONENT);
      case THRESHOLD, THRESHOLD_PUBLISHED -> baseline(Threshold.THRESHOLD, Threshold.CUT);
      case PID, PID_PUBLISHED ->
          baseline(Pid.TARGET, Pid.PROPORTIONAL, Pid.INTEGRAL, Pid.DERIVATIVE, Pid.CLIENT_WEIGHT);
      case BANDS, BANDS_PUBLISHED -> baseline(Bands.LEVEL, Bands.WIDTH, Bands.STEP);
      case LEVEL -> Level.KNOBS;
    };
  }

  Controller create(ControllerSpec spec) {
    return switch (this) {
      case PASCAL, PASCAL_UNTUNED -> new Pascal(spec);
      case THRESHOLD, THRESHOLD_PUBLISHED -> new Threshold(spec);
      case PID, PID_PUBLISHED -> new Pid(spec);
      case BANDS, BANDS_PUBLISHED -> new Bands(spec);
      case LEVEL -> new Level(spec);
    };
  }

  private List<Knob> baseline(Knob... own) {
    return isPublishedBaseline()
        ? List.of(own)
        : Stream.concat(Stream.of(own), Stream.of(LocalRule.CLIENT_GAIN, LocalRule.BACKGROUND_GAIN))
            .toList();
  }
}
