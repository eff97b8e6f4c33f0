package io.tierwise.actors.internal.wire;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.receptionist.Receptionist;
import akka.actor.typed.receptionist.ServiceKey;
import io.tierwise.actors.EnvironmentActor;
import io.tierwise.environments.job.VolumeRef;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What actors register under with the receptionist. */
public final class Services {
  public static final ServiceKey<EnvironmentActor.Command> ENVIRONMENTS =
      environments("environment");
  public static final ServiceKey<Wire.ToWorker> GRADIENTS =
      ServiceKey.create(Wire.ToWorker.class, "gradients");
  public static final ServiceKey<Wire.ToWorker> TRIALS =
      ServiceKey.create(Wire.ToWorker.class, "trials");

  private Services() {}

  /** The volume with this identity, or without one whichever has the name. */
  public static ServiceKey<EnvironmentActor.Command> volume(String name, @Nullable String id) {
    return environments("volume-" + name + (id == null ? "" : "/" + id));
  }

  /** Offers an environment node, and its volume if it has one, to jobs. */
  public static void offer(
      ActorSystem<?> system, ActorRef<EnvironmentActor.Command> node, @Nullable VolumeRef volume) {
    Stream.concat(
            Stream.of(ENVIRONMENTS),
            Stream.ofNullable(volume)
                .flatMap(own -> Stream.of(volume(own.name(), null), volume(own.name(), own.id()))))
        .distinct()
        .forEach(key -> system.receptionist().tell(Receptionist.register(key, node)));
  }

  public static ServiceKey<EnvironmentActor.Command> environments(String id) {
    return ServiceKey.create(EnvironmentActor.Command.class, id);
  }
}
