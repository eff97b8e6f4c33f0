package io.tierwise.policies.schedule;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.task.Algorithm;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Suggestion;
import java.util.Arrays;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Every scheduler that can be asked for by name. */
public enum SchedulerKind {
  STATIC("static", null, "Never migrates"),
  LRU("lru", null, "Up one pool on each access; the least recently used goes down"),
  FIFO("fifo", null, "Up one pool on each access; the first in goes down"),
  HEAT_RANK("heat-rank", null, "Fills the pools each period in order of decayed access count"),
  DQN("dqn", Algorithm.DQN, "The state and reward of a3c, learned by RL4J's DQN"),
  PPO("ppo", Algorithm.PPO, "The state and reward of a3c, learned by PPO"),
  DDPG("ddpg", Algorithm.DDPG, "The state and reward of a3c, learned by DDPG"),
  A3C_NO_HEAT("a3c-no-heat", Algorithm.A3C, "As a3c, without heat"),
  A3C("a3c", Algorithm.A3C, "Heat-aware A3C as published"),
  A3C_PLUS("a3c-plus", Algorithm.A3C, "A3C with credit for each object's own move (the default)"),
  FORECAST_ONLY("forecast-only", null, "The forecasts of a3c-plus without its network"),
  CLAIRVOYANT("clairvoyant", null, "Knows all future demand, and pays for its moves");

  public static final SchedulerKind DEFAULT = A3C_PLUS;

  private final String label;
  private final @Nullable Algorithm algorithm;
  private final String description;

  SchedulerKind(String label, @Nullable Algorithm algorithm, String description) {
    this.label = label;
    this.algorithm = algorithm;
    this.description = description;
  }

  public static Optional<SchedulerKind> find(String name) {
    return Arrays.stream(values())
        .filter(kind -> kind.label.equalsIgnoreCase(name.strip()))
        .findFirst();
  }

  public static SchedulerKind named(String name) {
    return find(name)
        .orElseThrow(
            () ->
                new BadInputException(
                    "unknown scheduler "
                        + BadInputException.quote(name)
                        + Suggestion.among(
                            Arrays.stream(values()).map(SchedulerKind::label).toList(), name)));
  }

  public String label() {
    return label;
  }

  /** What trains a kind that {@link #learns}. */
  public Algorithm algorithm() {
    return requireNonNull(algorithm, "a rule is not trained");
  }

  public String description() {
    return description;
  }

  public boolean learns() {
    return algorithm != null;
  }
}
