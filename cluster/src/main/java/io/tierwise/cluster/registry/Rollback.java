package io.tierwise.cluster.registry;

/** A change of a name's current version. The components' names are the JSON keys. */
public record Rollback(String name, int from, int current) {}
