package io.tierwise.policies.file.internal;

import io.tierwise.policies.Recipe;
import io.tierwise.storage.input.Fields;
import java.util.ServiceLoader;

/**
 * Turns a stored name and settings into a recipe. The catalogue provides it, and files need not
 * know the catalogue.
 */
public interface Recipes {
  Recipes CATALOGUE =
      ServiceLoader.load(Recipes.class, Recipes.class.getClassLoader()).findFirst().orElseThrow();

  Recipe configure(String name, Fields settings, int tiers);
}
