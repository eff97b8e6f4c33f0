package io.tierwise.actors;

import akka.actor.typed.ActorRef;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.LivePolicy;
import io.tierwise.environments.tiering.Result;
import io.tierwise.learners.Gradient;
import io.tierwise.learners.LearnerState;
import io.tierwise.policies.Recipe;
import io.tierwise.policies.auto.Estimate;
import io.tierwise.policies.file.StoredPolicy;
import io.tierwise.policies.net.ActorCriticWeights;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.DenseWeights;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.Gathered;
import io.tierwise.replay.Rollout;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Every message that passes between nodes. Any may be lost: each is either repeated or safe to
 * miss.
 */
@SuppressWarnings("ArrayRecordComponent") // The arrays are never changed once they are sent.
sealed interface Wire {
  /** Asks an environment node to work on a job. Repeated until the node's link reports in. */
  record Assign(
      String jobId,
      long attempt,
      String spec,
      int index,
      ActorRef<TrainingActor.Command> job,
      ActorRef<Fetch> traces)
      implements Wire, EnvironmentActor.Command {}

  /**
   * A link's state. Its counts are totals, so the next heartbeat makes up for any lost message.
   *
   * @param sent the sequence number of its latest report
   * @param version the newest weights it has, or -1
   */
  record Heartbeat(
      int index, ActorRef<LearnerLink.Command> link, long sent, long version, long dropped)
      implements Wire, TrainingActor.Command {}

  /** Experiences that were gathered under weights no older than {@code version}. */
  record Report(int index, long sequence, long version, Gathered report)
      implements Wire, TrainingActor.Command {}

  /** An environment node cannot go on with the job. */
  record Abandon(int index, String cause) implements Wire, TrainingActor.Command {}

  /** An environment node has no free slot for the job. */
  record Busy(int index) implements Wire, TrainingActor.Command {}

  /** Ends a link that the job no longer counts on. */
  record Dismiss() implements Wire, LearnerLink.Command {}

  /** Ends the link of a live job that has succeeded, and leaves its volume these weights. */
  record Keep(NewWeights weights) implements Wire, LearnerLink.Command {}

  /** What a live volume has measured since its link began. */
  record Measured(int index, Result result) implements Wire, TrainingActor.Command {}

  /** What the guard of a live job's policy estimates. */
  record Estimated(int index, Estimate estimate) implements Wire, TrainingActor.Command {}

  /** What the guard of a node's volume estimates, if it has one. Sent every few seconds. */
  record VolumeNews(String node, @Nullable Estimate estimate) implements Wire {}

  /** Allows reports up to this sequence number. */
  record Credit(long upTo) implements Wire, LearnerLink.Command {}

  /** Each agent's parameters. */
  record NewWeights(long version, float[][] agents) implements Wire, LearnerLink.Command {
    static NewWeights of(long version, List<Weights> weights) {
      return new NewWeights(
          version, weights.stream().map(Weights::toArray).toArray(float[][]::new));
    }

    static NewWeights of(ActorCriticWeights weights) {
      return new NewWeights(
          weights.version(), new float[][] {weights.actor().toArray(), weights.critic().toArray()});
    }

    /** An A3C job's actor, which is all that its environments are sent. */
    DenseWeights actor(DenseShape shape) {
      return new DenseWeights(shape, agents[0]);
    }

    ActorCriticWeights actorCritic(DenseShape actor) {
      return new ActorCriticWeights(
          actor(actor),
          new DenseWeights(ActorCriticWeights.criticShape(actor), agents[1]),
          version);
    }

    StoredPolicy livePolicy(JobSpec spec, String jobId, long taken, List<Result> measured) {
      return spec.schedule() == null
          ? LivePolicy.of(spec, weights(spec.recipe()), jobId, taken, measured)
          : LivePolicy.of(spec, actor(spec.scheduler().task().shape()), jobId, taken, measured);
    }

    List<Weights> weights(Recipe recipe) {
      return IntStream.range(0, agents.length)
          .mapToObj(agent -> new Weights(recipe.agents().get(agent).shape(), agents[agent]))
          .toList();
    }
  }

  /** Asks a worker for a gradient of each rollout. Without any, it only asks if it is ready. */
  record Compute(
      long ticket,
      TaskSpec spec,
      NewWeights weights,
      Rollout[] rollouts,
      ActorRef<Computed> replyTo)
      implements Wire {}

  /** A worker's answer; {@code failure} is empty unless it cannot work. */
  record Computed(long ticket, Gradient[] gradients, String failure)
      implements Wire, LearnerActor.Command {}

  /** Has a job's shard try to claim it. */
  record Wake() implements Wire, JobShards.Command {}

  /** Gives an agent its state. It lives as long as {@code owner}. Repeated until it answers. */
  record Open(
      String spec,
      int agent,
      LearnerState state,
      ActorRef<LearnerActor.Command> owner,
      ActorRef<Taught> replyTo)
      implements Wire, AgentActor.Command {}

  /** Gives an agent its part of a report. Repeated until it answers. */
  record Teach(long sequence, ExperienceReport report, boolean wantsState, ActorRef<Taught> replyTo)
      implements Wire, AgentActor.Command {}

  /** An agent's answer. */
  sealed interface Taught extends Wire {}

  /** An agent after its rounds; the loss is NaN before the first. */
  record Trained(
      String node, NewWeights weights, long updates, double loss, @Nullable LearnerState state)
      implements Taught {}

  /** An agent cannot train, or has diverged. */
  record Failed(String cause) implements Taught {}

  /** An agent no longer has its state. */
  record Forgotten() implements Taught {}

  /** Asks for the next part of a trace. */
  record Fetch(String sha256, long offset, ActorRef<Chunk> replyTo) implements Wire {}

  /** Part of a trace; an empty one marks its end. */
  record Chunk(String sha256, long offset, byte[] bytes)
      implements Wire, TraceReplay.Command, TrialActor.Command {}

  /** Orders one trial of an experiment. Repeated until its outcome is in. */
  record RunTrial(
      String jobId,
      int trial,
      String spec,
      ActorRef<ExperimentActor.Command> job,
      ActorRef<Fetch> files)
      implements Wire, TrialActor.Command {}

  /** Asks a worker without an order whether it is there. */
  record Roll(ActorRef<ExperimentActor.Command> job) implements Wire, TrialActor.Command {}

  /**
   * A worker's answer.
   *
   * @param trial -1 in answer to a {@link Roll}
   * @param refused whether it is busy with another experiment
   * @param outcome as JSON; empty while the trial runs
   */
  record TrialState(ActorRef<TrialActor.Command> worker, int trial, boolean refused, String outcome)
      implements Wire, ExperimentActor.Command {}

  /** Orders one trial of a bandwidth job. Repeated, to another worker, until its cost is in. */
  record TryPoint(String spec, int trial, double[] point, ActorRef<PointCost> replyTo)
      implements Wire, TrialActor.Command {}

  /** A trial's cost; {@code failure} is empty unless it could not be run. */
  record PointCost(ActorRef<TrialActor.Command> worker, int trial, double cost, String failure)
      implements Wire, LearnerActor.Command {}
}
