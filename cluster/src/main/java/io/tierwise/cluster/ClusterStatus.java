package io.tierwise.cluster;

import java.util.List;

/** The cluster as one node sees it. The components' names are the JSON keys. */
public record ClusterStatus(List<Member> members) {
  /** A node. Its status is one of Akka's, in lower case: joining, up, leaving and so on. */
  public record Member(String address, List<String> roles, String status, boolean reachable) {}

  /** How many nodes are up and reachable. */
  public long up() {
    return members.stream()
        .filter(member -> member.reachable() && member.status().equals("up"))
        .count();
  }

  boolean has(Role role) {
    return members.stream().anyMatch(member -> member.roles().contains(role.toString()));
  }
}
