package io.tierwise.policies.bandwidth;

import java.util.List;

/**
 * A storage system as PASCAL sees it (Li, Zhou and Zhang, section 3.1): nodes that hold data, tasks
 * that move it along edges, and the resources that they share. The first task is the clients'.
 *
 * @param stepSeconds the time between two decisions of a controller
 */
public record FlowGraph(
    String name, double stepSeconds, List<Node> nodes, List<Task> tasks, List<Resource> resources) {
  /** The index of the clients' task. */
  public static final int CLIENT = 0;

  /** The end of an edge by which data enters or leaves the system. */
  public static final int OUTSIDE = -1;

  /**
   * A tier, or one class of data on a tier.
   *
   * @param lower the watermark below which nothing leaves
   * @param upper the watermark above which nothing enters
   */
  public record Node(String name, boolean garbage, long capacityBytes, double lower, double upper) {
    public Node {
      if (capacityBytes <= 0) {
        throw new IllegalArgumentException("the capacity must be above 0");
      } else if (!(lower >= 0 && lower < upper && upper <= 1)) {
        throw new IllegalArgumentException("'lower' must be below 'upper', both from 0 to 1");
      }
    }

    public double capacityMB() {
      return (double) capacityBytes / 1e6;
    }
  }

  /** For each MB of its task, {@code share} MB go from one node to the other (equation 6). */
  public record Edge(int from, int to, double share) {}

  /** What a task takes of one resource. Only the clients have reads and requests. */
  public record Cost(double perMB, double perReadMB, double perRequest) {}

  /** Work that has one bandwidth, with a cost for each resource. */
  public record Task(String name, List<Edge> edges, List<Cost> costs) {
    public Task {
      edges = List.copyOf(edges);
      costs = List.copyOf(costs);
    }
  }

  /**
   * Something that tasks share.
   *
   * @param limit how much there is of it in a second
   * @param variation the standard deviation of the logarithm of each task's cost
   * @param persistenceSeconds how long a change of cost lasts
   */
  public record Resource(String name, double limit, double variation, double persistenceSeconds) {}

  public FlowGraph {
    nodes = List.copyOf(nodes);
    tasks = List.copyOf(tasks);
    resources = List.copyOf(resources);
    refuseCycles(nodes, tasks);
  }

  /** The MB that each node gains for one MB of each task, by task: the paper's M times E. */
  public double[][] gains() {
    double[][] gains = new double[tasks.size()][nodes.size()];
    for (int task = 0; task < gains.length; task++) {
      for (Edge edge : tasks.get(task).edges()) {
        if (edge.from() != OUTSIDE) {
          gains[task][edge.from()] -= edge.share();
        }
        if (edge.to() != OUTSIDE) {
          gains[task][edge.to()] += edge.share();
        }
      }
    }
    return gains;
  }

  /** The nodes that hold valid data, in order. */
  public List<Node> validNodes() {
    return nodes.stream().filter(node -> !node.garbage()).toList();
  }

  private static void refuseCycles(List<Node> nodes, List<Task> tasks) {
    boolean[][] reaches = new boolean[nodes.size()][nodes.size()];
    tasks.stream()
        .flatMap(task -> task.edges().stream())
        .filter(edge -> edge.from() != OUTSIDE && edge.to() != OUTSIDE)
        .forEach(edge -> reaches[edge.from()][edge.to()] = true);
    for (int via = 0; via < reaches.length; via++) {
      for (boolean[] from : reaches) {
        for (int to = 0; to < reaches.length; to++) {
          from[to] |= from[via] && reaches[via][to];
        }
      }
      if (reaches[via][via]) {
        throw new IllegalArgumentException(
            "the edges form a cycle through '" + nodes.get(via).name() + "'");
      }
    }
  }
}
