package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import akka.actor.typed.Behavior;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.pubsub.Topic;
import io.tierwise.actors.internal.time.NodeClock;
import io.tierwise.actors.internal.wire.Wire;
import io.tierwise.policies.auto.Estimate;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Tells learners what the guards of the nodes' volumes estimate, whether or not a job has them.
 * Safe from any thread.
 *
 * @deprecated nodes no longer use it; the cluster's status has the estimates
 */
@Deprecated
public final class VolumeBoard {
  private static final Duration EVERY = Duration.ofSeconds(2);
  private static final Duration STALE = EVERY.multipliedBy(5);

  private record Posted(Estimate estimate, long atNanos) {}

  private final Map<String, Posted> posted = new ConcurrentHashMap<>();
  private volatile NodeClock clock = NodeClock.system();

  /** Posts the news of the volume of the node at this HOST:PORT. */
  public static Behavior<?> posting(String node, LiveVolume volume) {
    return Behaviors.<Duration>setup(
        context -> {
          ActorRef<Topic.Command<Wire.VolumeNews>> topic = topic(context);
          return Behaviors.withTimers(
              timers -> {
                timers.startTimerWithFixedDelay(EVERY, EVERY);
                return Behaviors.receiveMessage(
                    tick -> {
                      topic.tell(
                          Topic.publish(new Wire.VolumeNews(node, volume.estimate().orElse(null))));
                      return Behaviors.same();
                    });
              });
        });
  }

  /** Keeps this board up to date. */
  public Behavior<?> reading() {
    return Behaviors.<Wire.VolumeNews>setup(
        context -> {
          clock = NodeClock.of(context);
          topic(context).tell(Topic.subscribe(context.getSelf()));
          return Behaviors.receiveMessage(
              news -> {
                take(news);
                return Behaviors.same();
              });
        });
  }

  /** Empty if the node has no guarded volume, or has fallen silent. */
  public Optional<Estimate> of(String node) {
    return Optional.ofNullable(posted.get(node)).filter(this::isFresh).map(Posted::estimate);
  }

  private void take(Wire.VolumeNews news) {
    Estimate estimate = news.estimate();
    if (estimate == null) {
      posted.remove(news.node());
    } else if (posted.put(news.node(), new Posted(estimate, clock.nanos())) == null) {
      posted.values().removeIf(old -> !isFresh(old));
    }
  }

  private boolean isFresh(Posted news) {
    return !clock.hasPassed(STALE, news.atNanos());
  }

  private static ActorRef<Topic.Command<Wire.VolumeNews>> topic(ActorContext<?> context) {
    return context.spawn(Topic.create(Wire.VolumeNews.class, "volumes"), "topic");
  }
}
