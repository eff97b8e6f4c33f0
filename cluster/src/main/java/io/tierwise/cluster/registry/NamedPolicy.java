package io.tierwise.cluster.registry;

import java.util.List;

/** A name in the registry with its versions, oldest first. The components' names are JSON keys. */
public record NamedPolicy(String name, int current, List<PolicyVersion> versions) {}
