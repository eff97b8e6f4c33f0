package io.tierwise.edge.volume;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;

/** What simulated disks share: the power, the clock, and the one fault that is to strike. */
final class Machine {
  Random random = new Random(0);
  int boot;
  int writes;

  /** Whether a fault has damaged a label, a map or a manifest, which may have a tier refused. */
  boolean damagedRecords;

  /** Is told whenever a device loses its cache or fails a flush. */
  Runnable onDoubt = () -> {};

  /** What happens when the process ends. */
  final List<Runnable> onDown = new ArrayList<>();

  private Fault fault;
  private int callsLeft;
  private Fault struck;
  private boolean down;
  private long nowNanos;

  /** Lets a fault strike the call with this number, from 1, among those that it can. */
  void arm(Fault next, int atCall) {
    fault = next;
    callsLeft = atCall;
    struck = null;
  }

  /** The fault that has struck since it was armed, or null. */
  Fault struck() {
    return struck;
  }

  boolean isDown() {
    return down;
  }

  void restart(boolean rebooted) {
    fault = null;
    down = false;
    boot += rebooted ? 1 : 0;
  }

  synchronized void pass(Duration time) {
    nowNanos += time.toNanos();
  }

  synchronized long now() {
    call(Fault.Call.CLOCK);
    return nowNanos += 200_000;
  }

  /** Whether the next call is the one to hang. It then counts as struck. */
  synchronized boolean hangsNow() {
    if (fault != Fault.HANG || callsLeft != 1) {
      return false;
    }
    callsLeft = 0;
    struck = fault;
    return true;
  }

  /** Counts a call, and returns the fault that strikes it, or null. */
  synchronized Fault call(Fault.Call call) {
    writes += call == Fault.Call.WRITE ? 1 : 0;
    if (fault == null
        || !fault.strikes(call)
        || (fault == Fault.HANG && callsLeft == 1)
        || --callsLeft != 0) {
      return null;
    }
    struck = fault;
    down = fault == Fault.POWER_LOSS || fault == Fault.KILL;
    if (down) {
      onDown.forEach(Runnable::run);
      onDown.clear();
    }
    if (fault == Fault.THROW) {
      throw new Thrown();
    }
    return fault;
  }

  /** What {@link Fault#THROW} throws. */
  static final class Thrown extends OutOfMemoryError {
    private static final long serialVersionUID = 1;
  }
}
