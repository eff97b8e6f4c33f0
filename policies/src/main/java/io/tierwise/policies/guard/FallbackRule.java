package io.tierwise.policies.guard;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.mover.StreamGuard;
import io.tierwise.policies.rules.IdleLru;
import io.tierwise.policies.rules.IdleS3Fifo;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Tiers;
import java.util.List;
import java.util.function.BiFunction;

/** The rules that every {@link Guard} can fall back to. */
enum FallbackRule implements Fallback {
  LRU("lru", (settings, tiers) -> agents -> new StreamGuard(new ScanResistantLru())),
  IDLE_LRU("idle-lru", IdleLru::recipe),
  IDLE_S3FIFO("idle-s3fifo", IdleS3Fifo::recipe),
  READAHEAD_LRU("readahead-lru", IdleLru::readingAhead),
  READAHEAD_S3FIFO("readahead-s3fifo", IdleS3Fifo::readingAhead);

  /** S3-FIFO needs memory for each page of the fastest tier, so above this it never takes over. */
  private static final int MAX_QUEUED_PAGES = 1 << 17;

  private final String label;

  @SuppressWarnings("ImmutableEnumChecker") // A recipe is only read.
  private final Recipe recipe;

  FallbackRule(String label, BiFunction<Fields, Integer, Recipe> recipe) {
    this.label = label;
    this.recipe = recipe.apply(new Fields(label), 2);
  }

  @Override
  public String label() {
    return label;
  }

  @Override
  public Policy create() {
    return recipe.create(new Agents(recipe, List.of(), 0));
  }

  /**
   * A rule that only draws level never takes over. S3-FIFO must lead by more, because it would
   * start without the history that its simulation has.
   */
  @Override
  public double handicapOn(Tiers tiers) {
    if (this != IDLE_S3FIFO && this != READAHEAD_S3FIFO) {
      return 1.01;
    }
    return tiers.capacity(0) <= MAX_QUEUED_PAGES ? 1.025 : Double.POSITIVE_INFINITY;
  }
}
