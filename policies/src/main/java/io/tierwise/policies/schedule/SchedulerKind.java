package io.tierwise.policies.schedule;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.core.Catalogue;
import io.tierwise.policies.core.Family;
import io.tierwise.policies.task.Algorithm;
import org.jspecify.annotations.Nullable;

/** Every scheduler that can be asked for by name. */
public enum SchedulerKind implements Catalogue.Entry {
  STATIC("static", null, "Never migrates"),
  LRU("lru", null, "Up one pool on each access; the least recently used goes down"),
  FIFO("fifo", null, "Up one pool on each access; the first in goes down"),
  HEAT_RANK("heat-rank", null, "Fills the pools each period in order of decayed access count"),
  DQN("dqn", Algorithm.DQN, "The state and reward of a3c, learned by DQN"),
  PPO("ppo", Algorithm.PPO, "The state and reward of a3c, learned by PPO"),
  DDPG("ddpg", Algorithm.DDPG, "The state and reward of a3c, learned by DDPG"),
  A3C_NO_HEAT("a3c-no-heat", Algorithm.A3C, "As a3c, without heat"),
  A3C("a3c", Algorithm.A3C, "Heat-aware A3C as published"),
  A3C_PLUS(
      "a3c-plus",
      Algorithm.A3C,
      "Forecasts of demand, corrected by a network that A3C trains (the default)"),
  FORECAST_ONLY("forecast-only", null, "The forecasts of a3c-plus without its network"),
  CLAIRVOYANT("clairvoyant", null, "Knows all future demand, and pays for its moves");

  public static final Catalogue<SchedulerKind> CATALOGUE = Catalogue.of("scheduler", values());
  public static final SchedulerKind DEFAULT = A3C_PLUS;

  private final String label;
  private final @Nullable Algorithm algorithm;
  private final String description;

  SchedulerKind(String label, @Nullable Algorithm algorithm, String description) {
    this.label = label;
    this.algorithm = algorithm;
    this.description = description;
  }

  @Override
  public String label() {
    return label;
  }

  /** What trains a kind that {@link #learns}. */
  public Algorithm algorithm() {
    return requireNonNull(algorithm, "a rule is not trained");
  }

  @Override
  public Family family() {
    return switch (this) {
      case FORECAST_ONLY, CLAIRVOYANT -> Family.REFERENCE;
      default -> learns() ? Family.LEARNED : Family.HEURISTIC;
    };
  }

  @Override
  public String description() {
    return description;
  }

  public boolean learns() {
    return algorithm != null;
  }
}
