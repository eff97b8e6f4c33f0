package io.tierwise.actors;

import akka.actor.typed.Behavior;
import akka.actor.typed.PostStop;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.receptionist.Receptionist;
import akka.actor.typed.receptionist.ServiceKey;
import io.tierwise.learners.A3c;
import io.tierwise.learners.Gradient;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.task.TaskSpec;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;

/**
 * Computes gradients on a learner node for any A3C job of the cluster. Each order brings the
 * weights, so a worker holds nothing that a job could lose, and a job has one order out with it at
 * a time. Runs on the gradient dispatcher, and loads ND4J at its first order.
 */
public final class GradientWorker {
  static final ServiceKey<Wire.Compute> KEY = ServiceKey.create(Wire.Compute.class, "gradients");

  /** As many as the dispatcher has threads. */
  private static final int LIMIT_WORKERS = 4;

  private static final int LIMIT_NETWORKS = 8;

  private final Map<TaskSpec, A3c> networks = new HashMap<>();

  private GradientWorker() {}

  /** A worker for each core, up to four. */
  public static Behavior<Void> crew(int cores) {
    return Behaviors.setup(
        context -> {
          for (int i = 0; i < Math.min(cores, LIMIT_WORKERS); i++) {
            var worker =
                context.spawn(new GradientWorker().behavior(), "worker-" + i, Dispatchers.GRADIENT);
            context.getSystem().receptionist().tell(Receptionist.register(KEY, worker));
          }
          return Behaviors.empty();
        });
  }

  private Behavior<Wire.Compute> behavior() {
    return Behaviors.receive(Wire.Compute.class)
        .onAnyMessage(
            order -> {
              order.replyTo().tell(answer(order));
              return Behaviors.same();
            })
        .onSignal(
            PostStop.class,
            signal -> {
              closeAll();
              return Behaviors.same();
            })
        .build();
  }

  private Wire.Computed answer(Wire.Compute order) {
    try {
      if (networks.size() == LIMIT_NETWORKS && !networks.containsKey(order.spec())) {
        closeAll();
      }
      ActorCriticWeights weights = order.weights().actorCritic(order.spec().shape());
      A3c a3c = networks.computeIfAbsent(order.spec(), spec -> new A3c(spec, weights));
      a3c.load(weights);
      return new Wire.Computed(
          order.ticket(),
          Arrays.stream(order.rollouts()).map(a3c::gradient).toArray(Gradient[]::new),
          "");
    } catch (RuntimeException | LinkageError | OutOfMemoryError e) {
      return new Wire.Computed(order.ticket(), new Gradient[0], Job.cause(e));
    }
  }

  private void closeAll() {
    networks.values().forEach(A3c::close);
    networks.clear();
  }
}
