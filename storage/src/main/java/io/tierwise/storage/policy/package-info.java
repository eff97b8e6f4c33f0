/**
 * What a tiering policy sees and says. This package is Tierwise's Java API: later releases only add
 * to it. Users implement {@link io.tierwise.storage.policy.Policy}; the engine implements the rest.
 */
package io.tierwise.storage.policy;
