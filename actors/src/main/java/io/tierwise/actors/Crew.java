package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Which gradient worker has which of a job's reports. A report whose worker leaves, fails or is
 * late goes to another, and only one answer to it is ever taken. Used by one actor.
 */
final class Crew {
  static final Duration PATIENCE = Duration.ofSeconds(10);

  /**
   * Without {@code work} it asks whether the worker is ready, since starting ND4J takes seconds.
   */
  record Order(
      long ticket,
      ActorRef<Wire.Compute> worker,
      LearnerActor.@Nullable Learn work,
      long sentNanos) {}

  /** The environments' credit bounds it. */
  private final Deque<LearnerActor.Learn> waiting = new ArrayDeque<>();

  private final Set<ActorRef<Wire.Compute>> listed = new HashSet<>();
  private final Set<ActorRef<Wire.Compute>> unfit = new HashSet<>();
  private final Deque<ActorRef<Wire.Compute>> idle = new ArrayDeque<>();
  private final Map<Long, Order> out = new HashMap<>();
  private final Consumer<Order> send;
  private long tickets;

  Crew(Consumer<Order> send) {
    this.send = send;
  }

  void list(Set<ActorRef<Wire.Compute>> workers, long nowNanos) {
    idle.retainAll(workers);
    unfit.retainAll(workers);
    listed.retainAll(workers);
    recall(order -> !workers.contains(order.worker()));
    for (ActorRef<Wire.Compute> worker : workers) {
      if (listed.add(worker)) {
        order(worker, null, nowNanos);
      }
    }
  }

  void add(LearnerActor.Learn work) {
    waiting.add(work);
  }

  /** Takes back late orders, and hands out reports, first to the worker that has idled longest. */
  void dispatch(long nowNanos) {
    recall(order -> nowNanos - order.sentNanos() > PATIENCE.toNanos())
        .forEach(order -> order(order.worker(), null, nowNanos));
    while (!waiting.isEmpty() && !idle.isEmpty()) {
      order(idle.remove(), waiting.remove(), nowNanos);
    }
  }

  /** The order that was answered, unless it has been taken back. */
  Optional<Order> answered(long ticket) {
    Optional<Order> order = Optional.ofNullable(out.remove(ticket));
    order.ifPresent(done -> idle.add(done.worker()));
    return order;
  }

  /** The order of a worker that cannot work, which gets no other. */
  Optional<Order> failed(long ticket) {
    Optional<Order> order = recall(each -> each.ticket() == ticket).stream().findFirst();
    order.ifPresent(lost -> unfit.add(lost.worker()));
    return order;
  }

  boolean hasFitWorker() {
    return !unfit.containsAll(listed);
  }

  private List<Order> recall(Predicate<Order> which) {
    List<Order> recalled = out.values().stream().filter(which).toList();
    for (Order order : recalled) {
      out.remove(order.ticket());
      if (order.work() != null) {
        waiting.addFirst(order.work());
      }
    }
    return recalled;
  }

  private void order(
      ActorRef<Wire.Compute> worker, LearnerActor.@Nullable Learn work, long nowNanos) {
    Order order = new Order(tickets++, worker, work, nowNanos);
    out.put(order.ticket(), order);
    send.accept(order);
  }
}
