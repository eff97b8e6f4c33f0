package io.tierwise.policies.task;

import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.core.JsonProcessingException;
import io.tierwise.policies.core.Json;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.DenseShape;
import io.tierwise.policies.net.NetworkShape;
import io.tierwise.policies.net.Support;
import io.tierwise.replay.ActorReport;
import io.tierwise.replay.EpisodeReport;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.RolloutReport;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/** Which learner trains a job, and on what networks. A node needs no task's code to follow it. */
@JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME)
@JsonSubTypes({
  @JsonSubTypes.Type(LearnerSpec.Categorical.class),
  @JsonSubTypes.Type(LearnerSpec.Stepwise.class),
  @JsonSubTypes.Type(LearnerSpec.Tuned.class)
})
public sealed interface LearnerSpec {
  /** What users are shown for the agents. */
  List<String> names();

  /** Each agent's network that acts. */
  List<DenseShape> shapes();

  /** The learner of one agent, which learns alone as it would beside the others. */
  LearnerSpec agent(int index);

  /** What one agent learns from, of a report that was checked. */
  default ActorReport part(ActorReport report, int agent) {
    return withoutEpisode(report) instanceof ExperienceReport all
        ? new ExperienceReport(all.requests(), List.of(all.agents().get(agent)))
        : report;
  }

  /** Throws IllegalArgumentException unless these agents could have produced the report. */
  void check(ActorReport report);

  /** About the heap that its replay buffers take. */
  long bufferBytes();

  default String format() {
    return Json.text(this);
  }

  /** Reads what {@link #format} wrote. */
  static LearnerSpec parse(String text) {
    try {
      return Json.MAPPER.readValue(text, LearnerSpec.class);
    } catch (JsonProcessingException e) {
      throw new IllegalArgumentException("not a learner: " + e.getOriginalMessage(), e);
    }
  }

  /** Two states, an action, a reward and a flag. */
  private static long experienceBytes(int inputs) {
    return 2L * Float.BYTES * inputs + Integer.BYTES + Float.BYTES + 1;
  }

  private static ActorReport withoutEpisode(ActorReport report) {
    return report instanceof EpisodeReport episode ? episode.predictions() : report;
  }

  private static ExperienceReport experiences(ActorReport report, int mostRequests) {
    if (!(withoutEpisode(report) instanceof ExperienceReport experiences)) {
      throw new IllegalArgumentException("it sent rollouts where experiences were due");
    } else if (report.requests() > mostRequests) {
      throw new IllegalArgumentException("it reported more requests at once than a round has");
    }
    return experiences;
  }

  /** C51, for one agent or several. */
  record Categorical(List<AgentSpec> agents, int requestsPerRound) implements LearnerSpec {
    @Override
    public List<String> names() {
      return agents.stream().map(AgentSpec::name).toList();
    }

    @Override
    public List<DenseShape> shapes() {
      return agents.stream().map(agent -> agent.shape().dense()).toList();
    }

    @Override
    public LearnerSpec agent(int index) {
      return new Categorical(List.of(agents.get(index)), requestsPerRound);
    }

    @Override
    public long bufferBytes() {
      return agents.stream()
          .mapToLong(agent -> experienceBytes(agent.shape().inputs()) * agent.bufferSize())
          .sum();
    }

    @Override
    public void check(ActorReport report) {
      AgentSpec.check(agents, experiences(report, requestsPerRound));
    }
  }

  /** C51 agents, and after them a tuner that A3C trains. */
  record Tuned(Categorical predictors, Stepwise tuner) implements LearnerSpec {
    @Override
    public List<String> names() {
      return Stream.concat(predictors.names().stream(), tuner.names().stream()).toList();
    }

    @Override
    public List<DenseShape> shapes() {
      return Stream.concat(predictors.shapes().stream(), tuner.shapes().stream()).toList();
    }

    @Override
    public LearnerSpec agent(int index) {
      return isTuner(index) ? tuner : predictors.agent(index);
    }

    public boolean isTuner(int agent) {
      return agent == predictors.agents().size();
    }

    @Override
    public ActorReport part(ActorReport report, int agent) {
      return isTuner(agent) ? rollouts(report) : predictors.part(report, agent);
    }

    @Override
    public long bufferBytes() {
      return predictors.bufferBytes();
    }

    @Override
    public void check(ActorReport report) {
      predictors.check(report);
      tuner.check(rollouts(report));
    }

    /** A live volume has no episodes, so it teaches only the C51 agents. */
    private static RolloutReport rollouts(ActorReport report) {
      return report instanceof EpisodeReport episode ? episode.tuning() : RolloutReport.EMPTY;
    }
  }

  /**
   * One agent of an episodic task.
   *
   * @param steps after so many, the learning rate has fallen to zero
   */
  record Stepwise(String name, Algorithm algorithm, TaskSpec task, long steps)
      implements LearnerSpec {
    /** The steps of a report. Under DQN and DDPG they also make one version of the weights. */
    public static final int ROUND_STEPS = 256;

    private static final int BUFFER_STEPS = 100_000;

    /** Keeps the buffer of a wide state to 80 MB. */
    private static final int BUFFER_VALUES = 10_000_000;

    /** Keeps two networks with their targets and moments within one message. */
    private static final int LIMIT_PAIRED_PARAMETERS = 50_000;

    public Stepwise {
      int largest =
          Math.max(task.shape().parameterCount(), critic(algorithm, task.shape()).parameterCount());
      if ((algorithm == Algorithm.PPO || algorithm == Algorithm.DDPG)
          && largest > LIMIT_PAIRED_PARAMETERS) {
        throw new IllegalArgumentException(
            "a network has %d parameters; the limit under %s is %d"
                .formatted(largest, algorithm, LIMIT_PAIRED_PARAMETERS));
      }
    }

    /** Whether it learns from rollouts, and not from a replay buffer. */
    public boolean takesRollouts() {
      return algorithm == Algorithm.A3C || algorithm == Algorithm.PPO;
    }

    /** Its inputs are an experience's state, which under DDPG ends with the action. */
    public DenseShape critic() {
      return critic(algorithm, task.shape());
    }

    @Override
    public List<String> names() {
      return List.of(name);
    }

    @Override
    public List<DenseShape> shapes() {
      return List.of(task.shape());
    }

    @Override
    public LearnerSpec agent(int index) {
      return this;
    }

    /** How many experiences it replays from, under DQN and DDPG. */
    public int bufferSteps() {
      return Math.min(BUFFER_STEPS, BUFFER_VALUES / critic().inputs());
    }

    @Override
    public long bufferBytes() {
      return takesRollouts() ? 0 : experienceBytes(critic().inputs()) * bufferSteps();
    }

    @Override
    public void check(ActorReport report) {
      if (!takesRollouts()) {
        // The rules of C51's experiences hold for any.
        var shape =
            new NetworkShape(
                critic().inputs(), List.of(1), task.shape().outputs(), new Support(2, 0, 1));
        AgentSpec.check(
            List.of(new AgentSpec(name, shape, 0, 1, 1, 1, 1, 1)),
            experiences(report, ROUND_STEPS));
      } else if (report instanceof RolloutReport rollouts) {
        Arrays.stream(rollouts.rollouts()).forEach(task::check);
      } else {
        throw new IllegalArgumentException("it sent experiences where rollouts were due");
      }
    }

    private static DenseShape critic(Algorithm algorithm, DenseShape actor) {
      return new DenseShape(
          actor.inputs() + (algorithm == Algorithm.DDPG ? actor.outputs() : 0), actor.hidden(), 1);
    }
  }
}
