package io.tierwise.policies.schedule;

import java.util.Arrays;
import io.tierwise.storage.input.BadInputException;
import java.util.Optional;
import io.tierwise.storage.input.Suggestion;

/** Every scheduler that can be asked for by name. */
public enum SchedulerKind {
  STATIC("static", "", "Never migrates"),
  LRU("lru", "", "Up one pool on each access; the least recently used goes down"),
  FIFO("fifo", "", "Up one pool on each access; the first in goes down"),
  HEAT_RANK("heat-rank", "", "Fills the pools each period in order of decayed access count"),
  DQN("dqn", "dqn", "The state and reward of a3c, learned by RL4J's DQN"),
  PPO("ppo", "ppo", "The state and reward of a3c, learned by PPO"),
  DDPG("ddpg", "ddpg", "The state and reward of a3c, learned by DDPG"),
  A3C_NO_HEAT("a3c-no-heat", "a3c", "As a3c, without heat"),
  A3C("a3c", "a3c", "Heat-aware A3C as published"),
  A3C_PLUS("a3c-plus", "a3c", "A3C with credit for each object's own move (the default)");

  public static final SchedulerKind DEFAULT = A3C_PLUS;

  private final String label;
  private final String algorithm;
  private final String description;

  SchedulerKind(String label, String algorithm, String description) {
    this.label = label;
    this.algorithm = algorithm;
    this.description = description;
  }

  public static Optional<SchedulerKind> find(String name) {
    return Arrays.stream(values()).filter(kind -> kind.label.equalsIgnoreCase(name.strip())).findFirst();
  }

  public static SchedulerKind named(String name) {
    return find(name).orElseThrow(() -> new BadInputException("unknown scheduler " + BadInputException.quote(name)
        + Suggestion.among(Arrays.stream(values()).map(SchedulerKind::label).toList(), name)));
  }

  public String label() {
    return label;
  }

  /** The name of the algorithm that trains it; empty for a rule. */
  public String algorithm() {
    return algorithm;
  }

  public String description() {
    return description;
  }

  public boolean learns() {
    return !algorithm.isEmpty();
  }
}
