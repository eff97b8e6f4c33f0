package io.tierwise.cluster;

import com.fasterxml.jackson.annotation.JsonInclude;
import io.tierwise.environments.job.VolumeRef;
import io.tierwise.policies.auto.Estimate;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The cluster as one node sees it. The components' names are the JSON keys. */
public record ClusterStatus(List<Member> members) {
  private static final Set<String> GOING = Set.of("leaving", "exiting", "down", "removed");

  /** A node. Its status is one of Akka's, in lower case: joining, up, leaving and so on. */
  public record Member(
      String address,
      List<String> roles,
      String status,
      boolean reachable,
      @Nullable VolumeRef volume,
      @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Estimate guard) {
    /** A node without a guarded volume. */
    public Member(
        String address,
        List<String> roles,
        String status,
        boolean reachable,
        @Nullable VolumeRef volume) {
      this(address, roles, status, reachable, volume, null);
    }
  }

  /** How many nodes are up and reachable. */
  public long up() {
    return members.stream()
        .filter(member -> member.reachable() && member.status().equals("up"))
        .count();
  }

  /** Whether a node with this role is in the cluster and not on its way out. */
  boolean has(Role role) {
    return members.stream()
        .filter(member -> !GOING.contains(member.status()))
        .anyMatch(member -> member.roles().contains(role.toString()));
  }

  List<String> addresses(Role role) {
    return members.stream()
        .filter(member -> member.roles().contains(role.toString()))
        .map(Member::address)
        .toList();
  }

  /** The volumes of the nodes that are in the cluster and answer. */
  List<VolumeRef> volumes() {
    return members.stream()
        .filter(member -> member.reachable() && !GOING.contains(member.status()))
        .flatMap(member -> Stream.ofNullable(member.volume()))
        .toList();
  }
}
