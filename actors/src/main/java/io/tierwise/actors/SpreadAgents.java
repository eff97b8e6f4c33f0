package io.tierwise.actors;

import static java.util.Objects.requireNonNull;

import akka.actor.typed.ActorRef;
import akka.actor.typed.RecipientRef;
import akka.actor.typed.javadsl.ActorContext;
import akka.actor.typed.javadsl.AskPattern;
import io.tierwise.learners.LearnerState;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.Gathered;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;

/**
 * A job's agents as its learner sees them, wherever they run. All train at once, and a call waits
 * for all. Used by one actor, which may block.
 */
final class SpreadAgents {
  /** Finds or starts the agent with an id. */
  interface Directory {
    /** Agents as children of the job's learner, for a job outside any cluster. */
    Directory LOCAL =
        (context, id) -> context.spawnAnonymous(AgentActor.create(), Dispatchers.AGENT);

    RecipientRef<AgentActor.Command> find(ActorContext<?> context, String id);
  }

  private interface Order {
    AgentActor.Command of(int agent, ActorRef<Wire.Taught> replyTo);
  }

  private static final Duration REPEAT = Duration.ofSeconds(2);
  private static final int LIMIT_REPEATS = 300;

  private final ActorContext<LearnerActor.Command> context;
  private final Job job;
  private final Recipe recipe;
  private final List<RecipientRef<AgentActor.Command>> agents = new ArrayList<>();
  private List<Wire.Trained> answers;
  private long sequence;

  SpreadAgents(
      ActorContext<LearnerActor.Command> context,
      Job job,
      Directory directory,
      LearnerState state) {
    this.context = context;
    this.job = job;
    recipe = job.spec().recipe();
    for (int agent = 0; agent < recipe.agents().size(); agent++) {
      agents.add(directory.find(context, job.id() + "-" + job.attempt().number() + "-" + agent));
    }
    String spec = job.spec().format();
    answers =
        askAll(
            (agent, replyTo) ->
                new Wire.Open(spec, agent, state.agent(agent), context.getSelf(), replyTo));
  }

  /** Throws IllegalArgumentException unless every agent could have produced its part. */
  ExperienceReport check(Gathered report) {
    if (!(report instanceof ExperienceReport experiences)) {
      throw new IllegalArgumentException("it sent rollouts where experiences were due");
    } else if (report.requests() > recipe.requestsPerRound()) {
      throw new IllegalArgumentException("it reported more requests at once than a round has");
    }
    AgentSpec.check(recipe.agents(), experiences);
    return experiences;
  }

  void teach(ExperienceReport report, boolean wantsState) {
    long next = ++sequence;
    answers =
        askAll(
            (agent, replyTo) ->
                new Wire.Teach(
                    next,
                    new ExperienceReport(report.requests(), List.of(report.agents().get(agent))),
                    wantsState,
                    replyTo));
  }

  /** After a report for which it was wanted. */
  LearnerState state() {
    return LearnerState.join(answers.stream().map(each -> requireNonNull(each.state())).toList());
  }

  LearnerActor.Snapshot snapshot() {
    return new LearnerActor.Snapshot(
        new Wire.NewWeights(
            answers.get(0).weights().version(),
            answers.stream().map(each -> each.weights().agents()[0]).toArray(float[][]::new)),
        answers.stream().mapToLong(Wire.Trained::updates).sum(),
        answers.stream().map(Wire.Trained::loss).toList(),
        answers.stream().map(Wire.Trained::node).toList(),
        List.of());
  }

  private List<Wire.Trained> askAll(Order order) {
    List<CompletableFuture<Wire.Taught>> asked = new ArrayList<>();
    for (int agent = 0; agent < agents.size(); agent++) {
      asked.add(ask(agent, order));
    }
    List<Wire.Trained> trained = new ArrayList<>();
    for (int agent = 0; agent < agents.size(); agent++) {
      Wire.Taught answer = await(asked.get(agent), agent, order);
      if (answer instanceof Wire.Trained done) {
        trained.add(done);
      } else if (answer instanceof Wire.Failed failed) {
        throw new IllegalStateException(failed.cause());
      } else {
        job.lose("its " + recipe.agents().get(agent).name() + " agent was lost or moved");
        throw new CancellationException();
      }
    }
    return trained;
  }

  private Wire.Taught await(CompletableFuture<Wire.Taught> first, int agent, Order order) {
    CompletableFuture<Wire.Taught> asked = first;
    for (int repeats = 0; repeats < LIMIT_REPEATS; repeats++) {
      try {
        return asked.join();
      } catch (CompletionException late) {
        job.checkRunning();
        asked = ask(agent, order);
      }
    }
    return new Wire.Forgotten();
  }

  private CompletableFuture<Wire.Taught> ask(int agent, Order order) {
    return AskPattern.<AgentActor.Command, Wire.Taught>ask(
            agents.get(agent),
            replyTo -> order.of(agent, replyTo),
            REPEAT,
            context.getSystem().scheduler())
        .toCompletableFuture();
  }
}
