package io.tierwise.actors.internal.wire;

import akka.actor.typed.receptionist.ServiceKey;
import io.tierwise.actors.EnvironmentActor;

/** What actors register under with the receptionist. */
public final class Services {
  public static final ServiceKey<EnvironmentActor.Command> ENVIRONMENTS =
      environments("environment");
  public static final ServiceKey<Wire.ToWorker> GRADIENTS =
      ServiceKey.create(Wire.ToWorker.class, "gradients");
  public static final ServiceKey<Wire.ToWorker> TRIALS =
      ServiceKey.create(Wire.ToWorker.class, "trials");

  private Services() {}

  public static ServiceKey<EnvironmentActor.Command> volume(String name) {
    return environments("volume-" + name);
  }

  public static ServiceKey<EnvironmentActor.Command> environments(String id) {
    return ServiceKey.create(EnvironmentActor.Command.class, id);
  }
}
