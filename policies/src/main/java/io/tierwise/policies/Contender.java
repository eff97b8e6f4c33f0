package io.tierwise.policies;

import io.tierwise.policies.auto.Auto;
import io.tierwise.policies.file.PolicyFile;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.file.TrainedPolicy;
import io.tierwise.policies.net.Weights;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Fields;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/**
 * A policy as a user names it: by name, to run as it is or learn from nothing, or by file, to run
 * frozen.
 *
 * @param label the name or path that was given
 * @param trained the weights of a file; empty for a name
 */
public record Contender(String label, Recipe recipe, List<Weights> trained) {
  public Contender {
    trained = List.copyOf(trained);
  }

  /** Resolves a name, with these settings, or a file, which has its own but for {@code guard}. */
  public static Contender of(String nameOrFile, Fields settings, int tiers) {
    Optional<Policies.Kind> kind = Policies.find(nameOrFile);
    boolean looksLikeFile = nameOrFile.contains(".") || nameOrFile.contains("/");
    if (kind.isPresent() || (!looksLikeFile && !Files.isRegularFile(Path.of(nameOrFile)))) {
      String name = Policies.named(nameOrFile).name();
      return new Contender(name, Policies.configure(name, settings, tiers), List.of());
    }
    return Auto.guardedIfSet(
        of(nameOrFile, PolicyFile.readAny(Path.of(nameOrFile)), tiers), settings);
  }

  public static Contender of(String label, StoredPolicy policy, int tiers) {
    if (policy.whyPlacesNothing().isPresent()) {
      throw new BadInputException(label + ": " + policy.whyPlacesNothing().get());
    } else if (policy.tiers() != tiers) {
      throw new BadInputException(
          label + ": was trained for " + policy.tiers() + " tiers, and this system has " + tiers);
    }
    return new Contender(
        label,
        policy.recipe(),
        policy instanceof TrainedPolicy tiering ? tiering.weights() : List.of());
  }

  /** Whether running it takes a learner. */
  public boolean learnsOnline() {
    return recipe.fits() || (recipe.learns() && trained.isEmpty());
  }

  /** The weights that it starts with. */
  public List<Weights> weights(long seed) {
    return trained.isEmpty() ? recipe.initialWeights(seed) : trained;
  }
}
