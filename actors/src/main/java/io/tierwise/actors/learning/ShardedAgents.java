package io.tierwise.actors.learning;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.RecipientRef;
import akka.actor.typed.javadsl.ActorContext;
import io.tierwise.actors.job.Checkpoint;
import io.tierwise.actors.job.Job;
import io.tierwise.actors.protocol.Wire;
import io.tierwise.actors.time.NodeClock;
import io.tierwise.learners.algorithms.LearnerState;
import io.tierwise.learners.training.NetworkLearners;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.replay.ActorReport;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Trains agents that each hold their own learner, wherever they run. All train on one report at
 * once, and the next report waits for all.
 */
final class ShardedAgents implements DistributedLearner {
  private static final Duration REPEAT = Duration.ofSeconds(2);
  private static final int LIMIT_REPEATS = 300;

  private final Job job;
  private final LearnerSpec spec;
  private final Checkpoints checkpoints;
  private final ActorRef<Wire.ToLearner> self;
  private final NodeClock clock;
  private final List<RecipientRef<Wire.ToAgent>> agents = new ArrayList<>();
  private final Deque<Learn> waiting = new ArrayDeque<>();
  private final Map<Integer, Wire.ToAgent> unanswered = new TreeMap<>();
  private final Map<Integer, Wire.Trained> answers = new TreeMap<>();
  private @Nullable Snapshot snapshot;
  private @Nullable Learn current;
  private boolean due;
  private long sequence;
  private long sentNanos;
  private int repeats;

  ShardedAgents(
      ActorContext<Wire.ToLearner> context,
      Job job,
      Checkpoints checkpoints,
      AgentDirectory directory,
      LearnerSpec spec,
      Checkpoint start) {
    this.job = job;
    this.spec = spec;
    this.checkpoints = checkpoints;
    self = context.getSelf();
    clock = NodeClock.of(context);
    int count = spec.names().size();
    for (int agent = 0; agent < count; agent++) {
      agents.add(directory.find(context, job.id() + "-" + job.attempt().number() + "-" + agent));
      unanswered.put(
          agent,
          new Wire.Open(
              spec.agent(agent).format(),
              agent,
              NetworkLearners.part(spec, start.learner(), agent, start.requests()),
              self));
    }
    send();
  }

  @Override
  public void train(Learn work) {
    waiting.add(work);
    next();
  }

  @Override
  public void receive(Wire.ToLearner message) {
    if (message instanceof Wire.Failed failed) {
      job.fail(failed.cause());
    } else if (message instanceof Wire.Forgotten) {
      lose();
    } else if (message instanceof Wire.Trained trained
        && trained.sequence() == sequence
        && unanswered.remove(trained.agent()) != null) {
      answers.put(trained.agent(), trained);
      if (unanswered.isEmpty()) {
        finish(List.copyOf(answers.values()));
        next();
      }
    }
  }

  @Override
  public void tick() {
    if (!unanswered.isEmpty() && clock.hasPassed(REPEAT, sentNanos)) {
      if (++repeats == LIMIT_REPEATS) {
        lose();
      }
      send();
    }
  }

  @Override
  public Optional<Snapshot> snapshot() {
    return Optional.ofNullable(snapshot);
  }

  private void next() {
    if (!unanswered.isEmpty() || waiting.isEmpty()) {
      return;
    }
    current = waiting.remove();
    ActorReport report = current.report().report();
    due = checkpoints.take(report);
    sequence++;
    repeats = 0;
    for (int agent = 0; agent < agents.size(); agent++) {
      unanswered.put(agent, new Wire.Train(sequence, spec.part(report, agent), due, self));
    }
    send();
  }

  private void finish(List<Wire.Trained> all) {
    snapshot =
        new Snapshot(
            new Wire.NewWeights(
                all.get(0).weights().version(),
                all.stream().map(each -> each.weights().agents()[0]).toArray(float[][]::new)),
            all.stream().mapToLong(Wire.Trained::updates).sum(),
            all.stream().map(Wire.Trained::loss).toList(),
            all.stream().map(Wire.Trained::node).toList(),
            List.of());
    if (due) {
      checkpoints.save(
          LearnerState.join(all.stream().map(each -> requireNonNull(each.state())).toList()));
    }
    if (current != null) {
      current.replyTo().tell(new Learned(current.report(), snapshot, null));
    }
  }

  private void send() {
    sentNanos = clock.nanos();
    unanswered.forEach((agent, order) -> agents.get(agent).tell(order));
  }

  private void lose() {
    job.lose("one of its agents was lost or moved");
  }
}
