package io.tierwise.policies.foresight;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.reuse.AdmissionThresholds;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Moves;
import io.tierwise.storage.policy.Page;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import io.tierwise.storage.policy.Tiers;
import io.tierwise.storage.sim.Simulator;
import io.tierwise.storage.sim.Timing;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.LongStream;

/**
 * Foresight's parts over two simulated devices without seeks. An I/O of n pages takes 10 + n us on
 * the fast one, and 100 + 10 n us at home. Every page used goes to the fast tier while it has room.
 */
final class ForesightFixture implements Policy {
  static final int CAPACITY = 800;
  private static final DeviceSpec FAST =
      new DeviceSpec("fast", 10, 10, 4096, 4096, 1e9, 1e9, 0, null, null, false);
  private static final DeviceSpec SLOW =
      new DeviceSpec("slow", 100, 100, 409.6, 409.6, 1e9, 1e9, 0, null, null, false);

  record Io(Tiers tiers, boolean isWrite, long firstPage, int pages, long runPages)
      implements Request {
    @Override
    public Page page(int index) {
      return tiers.page(firstPage + index);
    }
  }

  /** A batch that accepts every move, and carries out none. */
  record ProposedMoves(List<Long> pages) implements Moves {
    ProposedMoves() {
      this(new ArrayList<>());
    }

    @Override
    public boolean move(long page, int toTier) {
      return pages.add(page);
    }

    @Override
    public int size() {
      return pages.size();
    }
  }

  final Tiers tiers;
  final Agents agents;
  final WorkloadHistory history;
  final CostModel costs;
  final AdmissionThresholds thresholds;
  private final Simulator simulator;
  private Consumer<Moves> nextMigration = moves -> {};
  private long stampNanos;

  /** Both agents predict these probabilities of each {@link NextUse}, for every page. */
  ForesightFixture(double... probabilities) {
    simulator =
        new Simulator(
            TierLayout.simulated(List.of(FAST, SLOW), List.of(CAPACITY), 4096, true),
            Caching.LAZY,
            Timing.CLOSED,
            this);
    tiers = simulator.engine().tiers();
    Recipe recipe = ForesightRecipe.read(Fields.of("", Map.of("requestsPerRound", "10")), 2);
    agents =
        new Agents(
            recipe,
            recipe.agents().stream().map(agent -> constant(agent.shape(), probabilities)).toList(),
            1);
    history = new WorkloadHistory(tiers);
    costs = new CostModel(tiers, Parameters.read(new Fields("defaults")));
    thresholds = new AdmissionThresholds(tiers);
  }

  private static Weights constant(NetworkShape shape, double[] probabilities) {
    float[] parameters = new float[shape.parameterCount()];
    for (int atom = 0; atom < probabilities.length; atom++) {
      parameters[parameters.length - shape.outputs() + atom] =
          (float) Math.log(Math.max(1e-12, probabilities[atom]));
    }
    return new Weights(shape, parameters);
  }

  @Override
  public void place(Request request, Placement placement) {
    placement.all(0);
  }

  @Override
  public void migrate(Moves moves) {
    Consumer<Moves> once = nextMigration;
    nextMigration = later -> {};
    once.accept(moves);
  }

  /** A request that is a run of its own. It is not served. */
  Request request(boolean write, long first, int pages) {
    return new Io(tiers, write, first, pages, pages);
  }

  /** Serves a request after a second of idle time. */
  void serve(boolean write, long first, int pages) {
    stampNanos += 1_000_000_000;
    simulator.serve(stampNanos, write, first, pages);
  }

  /** Has the engine carry out one batch, between two reads of a page that is cached already. */
  void inIdleTime(long cachedPage, Consumer<Moves> batch) {
    serve(false, cachedPage, 1);
    nextMigration = batch;
    serve(false, cachedPage, 1);
  }

  List<Long> cached(long from, long to) {
    return LongStream.range(from, to).filter(page -> tiers.page(page).tier() == 0).boxed().toList();
  }
}
