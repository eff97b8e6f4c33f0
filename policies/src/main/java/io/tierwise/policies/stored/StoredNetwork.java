package io.tierwise.policies.stored;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Support;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One network of a policy file, whatever its task.
 *
 * @param support C51's returns; null if its outputs are plain
 * @param predicts whether its atoms are kinds of outcome, which have no mean
 */
public record StoredNetwork(
    String name,
    List<String> features,
    DenseWeights weights,
    @Nullable Support support,
    boolean predicts) {
  public int actions() {
    return weights.shape().outputs() / (support == null ? 1 : support.atoms());
  }

  /** Of a C51 network. */
  public NetworkShape categorical() {
    return new NetworkShape(
        features.size(), weights.shape().hidden(), actions(), requireNonNull(support));
  }

  /** Whether the other's parameters could stand in for these. */
  public boolean isLike(StoredNetwork other) {
    return features.equals(other.features)
        && weights.shape().equals(other.weights.shape())
        && Objects.equals(support, other.support);
  }
}
