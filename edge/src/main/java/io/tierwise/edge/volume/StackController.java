package io.tierwise.edge.volume;

import io.tierwise.edge.background.BandwidthLoop;
import io.tierwise.edge.background.PinnedMoves;
import io.tierwise.edge.background.WriteBack;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.serving.VolumeState;
import io.tierwise.policies.bandwidth.Controller;
import io.tierwise.policies.bandwidth.FlowGraph;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.engine.PinnedRanges;
import io.tierwise.storage.engine.TierLayout;
import io.tierwise.storage.input.Fields;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import org.apache.commons.io.function.IOFunction;
import org.jspecify.annotations.Nullable;

/**
 * Applies the settings of an open volume to its {@link IoStack}, and replaces the stack with one
 * that has the same settings when the tiers change. Any thread may call it. {@link Volume}
 * describes the settings.
 */
final class StackController {
  private final RequestGate gate;
  private final VolumeState state;
  private final boolean threaded;
  private volatile @Nullable BandwidthLoop bandwidth;
  private volatile Caching caching;
  private volatile boolean draining;
  private PinnedRanges pins = PinnedRanges.NONE;
  private int leaving = PinnedMoves.NO_TIER;
  private long moveBytesPerSecond = Long.MAX_VALUE;

  /** Starts the gate's stack, with its background threads if it is to be {@code threaded}. */
  StackController(RequestGate gate, boolean threaded) {
    this.gate = gate;
    this.threaded = threaded;
    state = gate.stack().state;
    caching = config().caching();
    start(gate.stack());
  }

  Caching caching() {
    return caching;
  }

  boolean isDraining() {
    return draining;
  }

  /** The latest loop, which may have been stopped. */
  @Nullable BandwidthLoop bandwidth() {
    return bandwidth;
  }

  synchronized void use(String name, Policy policy) {
    gate.stack().engine.run(locked -> state.policy().use(locked, name, policy));
    gate.stack().background.wake();
  }

  synchronized void limitMoves(long bytesPerSecond) {
    moveBytesPerSecond = bytesPerSecond;
    gate.stack().moves.limit(bytesPerSecond);
  }

  synchronized void cache(Map<String, String> settings) {
    caching = caching.with(Fields.of("", settings));
    gate.stack().engine.cache(caching);
    gate.stack().background.wake();
  }

  synchronized void control(String name, FlowGraph graph, Controller controller)
      throws IOException {
    long stamp = gate.enter(0, 0);
    try {
      stopControl();
      WriteBack writeBack = gate.stack().writeBack(controller.cleansInPlace());
      BandwidthLoop loop =
          new BandwidthLoop(name, graph, controller, gate.stack().engine, writeBack);
      loop.start();
      bandwidth = loop;
    } finally {
      gate.leave(stamp);
    }
  }

  void stopControl() {
    BandwidthLoop loop = bandwidth;
    if (loop != null) {
      loop.stop();
    }
  }

  synchronized void pin(PinnedRanges next) {
    PinRules.check(next, config());
    pins = next;
    applyPins(gate.stack());
  }

  synchronized void setDraining(boolean drain) {
    draining = drain;
    gate.stack().engine.retryFaulty();
    applyPins(gate.stack());
  }

  /** Sets the tier that is to be emptied and gets no new pages, or {@link PinnedMoves#NO_TIER}. */
  synchronized void setLeaving(int tier) {
    leaving = tier;
    gate.stack().engine.retryFaulty();
    applyPins(gate.stack());
  }

  /**
   * Changes the tiers while no request or background work is under way, and then serves them with a
   * new stack. A change that fails must leave the tiers as they were, and the old stack goes on, or
   * else halt the volume.
   *
   * @param renumbering gives each old tier's new number, or -1 if it is gone
   */
  synchronized <T> T changeTiers(IOFunction<IoStack, T> change, IntUnaryOperator renumbering)
      throws IOException {
    stopControl();
    return gate.exclusively(
        () -> {
          gate.checkOpen();
          Caching.Mode modeBefore = config().caching().mode();
          T result = runStopped(change);
          pins = PinRules.renumbered(pins, renumbering);
          leaving = PinnedMoves.NO_TIER;
          Caching.Mode mode = config().caching().mode();
          if (mode != modeBefore) {
            caching = caching.with(Fields.of("", Map.of("mode", mode.label())));
          }
          gate.runUnlocked(old -> gate.replaceStack(start(new IoStack(state))));
          return result;
        });
  }

  private <T> T runStopped(IOFunction<IoStack, T> change) throws IOException {
    gate.stack().background.stop();
    try {
      return gate.callUnlocked(change);
    } catch (IOException e) {
      if (!state.failStop().isHalted()) {
        gate.stack().background.start(threaded);
      }
      throw e;
    }
  }

  private synchronized IoStack start(IoStack stack) {
    stack.engine.cache(caching);
    stack.moves.limit(moveBytesPerSecond);
    applyPins(stack);
    stack.background.start(threaded);
    return stack;
  }

  /** Draining pins the whole volume to the slowest tier. */
  private void applyPins(IoStack stack) {
    TierLayout layout = stack.config.layout();
    PinnedRanges.Range allHome = new PinnedRanges.Range(0, layout.homePages(), layout.home());
    stack.committer.setDraining(draining);
    stack.moves.pin(
        draining
            ? new PinnedRanges(List.of(allHome))
            : PinRules.renumbered(pins, tier -> tier == leaving ? -1 : tier),
        leaving);
    stack.background.wake();
  }

  private VolumeConfig config() {
    return state.tierSet().config();
  }
}
