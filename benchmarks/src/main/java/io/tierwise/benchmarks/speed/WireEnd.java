package io.tierwise.benchmarks.speed;

import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorRefResolver;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.javadsl.Behaviors;
import com.typesafe.config.ConfigFactory;
import io.tierwise.actors.internal.wire.Wire;
import io.tierwise.replay.ExperienceReport;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.slf4j.LoggerFactory;

/**
 * One end of a link that carries reports and does nothing with them, over a node's own transport.
 */
final class WireEnd implements AutoCloseable {
  /** As many as four environments may have in flight. */
  private static final int WINDOW = 8;

  private final ActorSystem<Wire> system;
  private final Semaphore credit = new Semaphore(WINDOW);
  private final CompletableFuture<ActorRef<Wire>> peer = new CompletableFuture<>();

  WireEnd(int port) {
    // Before Akka's threads race to do it, which makes SLF4J print a warning.
    LoggerFactory.getILoggerFactory();
    Map<String, Object> settings =
        Map.of(
            "akka.actor.provider", "remote",
            "akka.remote.artery.canonical.hostname", "127.0.0.1",
            "akka.remote.artery.canonical.port", port);
    system =
        ActorSystem.create(
            Behaviors.receiveMessage(
                message -> {
                  on(message);
                  return Behaviors.same();
                }),
            "wire",
            ConfigFactory.load(
                ConfigFactory.parseMap(settings)
                    .withFallback(ConfigFactory.parseResources("tierwise-node.conf"))));
  }

  /** Tells the sending end where this one is. */
  void receiveFrom(int port) {
    ActorRefResolver resolver = ActorRefResolver.get(system);
    peer.complete(resolver.resolveActorRef("akka://wire@127.0.0.1:" + port + "/user"));
    peer.join()
        .tell(
            new Wire.Heartbeat(
                0, resolver.resolveActorRef(resolver.toSerializationFormat(system)), 0, 0, 0));
  }

  /** Returns once the other end has decoded them all. */
  void send(ExperienceReport report, int count) {
    ActorRef<Wire> receiver = peer.orTimeout(30, TimeUnit.SECONDS).join();
    for (int sequence = 0; sequence < count; sequence++) {
      acquire(1);
      receiver.tell(new Wire.Report(0, sequence, 0, report));
    }
    acquire(WINDOW);
    credit.release(WINDOW);
  }

  @Override
  public void close() {
    system.terminate();
  }

  private void on(Wire message) {
    if (message instanceof Wire.Heartbeat hello) {
      peer.complete(hello.link().unsafeUpcast());
    } else if (message instanceof Wire.Report report) {
      peer.join().tell(new Wire.Credit(report.sequence()));
    } else {
      credit.release();
    }
  }

  private void acquire(int permits) {
    try {
      if (!credit.tryAcquire(permits, 1, TimeUnit.MINUTES)) {
        throw new IllegalStateException("a report was lost");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("interrupted", e);
    }
  }
}
