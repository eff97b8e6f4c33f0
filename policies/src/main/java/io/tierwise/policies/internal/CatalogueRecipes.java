package io.tierwise.policies.internal;

import io.tierwise.policies.Policies;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.file.internal.Recipes;
import io.tierwise.storage.input.Fields;

/** The recipes of {@link Policies}, for policy files. */
public final class CatalogueRecipes implements Recipes {
  @Override
  public Recipe configure(String name, Fields settings, int tiers) {
    return Policies.configure(name, settings, tiers);
  }
}
