package io.tierwise.policies.net;

import java.util.SplittableRandom;

/**
 * Two networks on the same state that share nothing. Acting needs only the first.
 *
 * @param actor gives a logit for each action
 * @param critic gives the state's value
 * @param version the number of updates behind them
 */
public record ActorCriticWeights(DenseWeights actor, DenseWeights critic, long version) {
  public static DenseShape criticShape(DenseShape actor) {
    return new DenseShape(actor.inputs(), actor.hidden(), 1);
  }

  public static ActorCriticWeights random(DenseShape actor, long seed) {
    var seeds = new SplittableRandom(seed);
    return new ActorCriticWeights(
        DenseWeights.random(actor, 0.01, seeds.nextLong()),
        DenseWeights.random(criticShape(actor), 1, seeds.nextLong()),
        0);
  }
}
