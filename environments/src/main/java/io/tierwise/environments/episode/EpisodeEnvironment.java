package io.tierwise.environments.episode;

import io.tierwise.environments.workload.Testbed;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.agent.TunerSpec;
import io.tierwise.policies.net.Weights;
import io.tierwise.policies.task.Algorithm;
import io.tierwise.policies.task.LearnerSpec;
import io.tierwise.policies.task.TaskSpec;
import io.tierwise.replay.EpisodeReport;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import io.tierwise.storage.device.DeviceSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * A host that a tiering policy is trained on. It replays episodes without end, from each trace in
 * turn. For a policy with a tuner it replays each twice, under {@link MirroredExploration}, and
 * some twice more without noise, under that tuner and under the first one, to set the {@link
 * WearPrice}. Used by one thread at a time.
 */
public final class EpisodeEnvironment {
  private final EpisodeSource source;
  private final Recipe recipe;
  private final @Nullable Testbed scratch;
  private final SplittableRandom random;
  private final List<Weights> firstWeights;

  /** A price for each set of devices, or one would pay for the wear of another. */
  private final Map<List<DeviceSpec>, WearPrice> wearPrices = new HashMap<>();

  private final List<EpisodeReport> reports = new ArrayList<>();

  /** A volume's own threads may be in its agents at any time, so those serve all its episodes. */
  private final Agents scratchAgents;

  private int turn;
  private long agentSeed;
  private @Nullable EpisodeReplay replay;
  private @Nullable MirroredExploration exploration;

  /** What the replays of this episode without noise have cost so far; null before those. */
  private @Nullable List<RunCost> checks;

  /**
   * @param scratch the volume to replay on, or null to simulate. A tuner learns only in simulation
   * @param firstTrace counts modulo the number of traces
   */
  public EpisodeEnvironment(
      EpisodeSource source, Recipe recipe, @Nullable Testbed scratch, int firstTrace, long seed) {
    this.source = source;
    this.recipe = recipe;
    this.scratch = scratch;
    turn = firstTrace;
    random = new SplittableRandom(seed);
    firstWeights = recipe.initialWeights(seed);
    scratchAgents = new Agents(recipe, firstWeights, seed);
    scratchAgents.thin(source.settings().thinning());
  }

  /** Which learner takes the reports of a job that has this many requests. */
  public static LearnerSpec learner(Recipe recipe, EpisodeSettings episodes, long requests) {
    var predictors =
        new LearnerSpec.Categorical(
            recipe.agents(), recipe.requestsPerRound() * episodes.thinning());
    if (recipe.tuner().isEmpty()) {
      return predictors;
    }
    TunerSpec tuner = recipe.tuner().get();
    var task =
        new TaskSpec(
            tuner.shape().dense(),
            0,
            tuner.learningRate(),
            MirroredExploration.mostSteps(episodes.requests()),
            tuner.priorWeight(),
            tuner.spread());
    return new LearnerSpec.Tuned(
        predictors,
        new LearnerSpec.Stepwise(
            TunerSpec.NAME, Algorithm.A3C, task, 1 + requests / TunerSpec.PERIOD_REQUESTS));
  }

  /**
   * Replays about this many requests, and returns the reports that they gave. All replays of a
   * tuner's episode keep the weights that the first began with.
   */
  public List<EpisodeReport> step(int requests, List<Weights> latest) {
    if (replay != null && exploration == null && !replay.agents.weights().equals(latest)) {
      replay.agents.load(latest);
    }
    for (int done = 0; done < requests; done++) {
      EpisodeReplay running = replay == null ? startEpisode(latest) : replay;
      if (!running.next()) {
        replay = end(running);
      }
    }
    synchronized (reports) {
      List<EpisodeReport> gathered = List.copyOf(reports);
      reports.clear();
      return gathered;
    }
  }

  private EpisodeReplay startEpisode(List<Weights> weights) {
    Episode episode = source.draw(Math.floorMod(turn++, source.traces()), random);
    agentSeed = random.nextLong();
    exploration =
        recipe
            .tuner()
            .filter(tuner -> scratch == null)
            .map(tuner -> new MirroredExploration(tuner, wearPrice(episode).get(), random))
            .orElse(null);
    replay = learning(episode, weights);
    return replay;
  }

  private EpisodeReplay learning(Episode episode, List<Weights> weights) {
    EpisodeReplay started = start(episode, weights);

    started.agents.reportTo(report -> keep(started, report, RolloutReport.EMPTY, false));
    if (exploration != null) {
      started.agents.exploreWith(exploration);
    }
    return started;
  }

  /** A replay that neither explores nor reports yet. */
  private EpisodeReplay start(Episode episode, List<Weights> weights) {
    if (scratch != null) {
      scratchAgents.load(weights);
      return new EpisodeReplay(episode, scratch, scratchAgents, recipe.create(scratchAgents));
    }
    var agents = new Agents(recipe, weights, agentSeed);
    agents.thin(source.settings().thinning());
    return new EpisodeReplay(episode, episode.scenario(), agents, recipe.create(agents));
  }

  /** Returns the episode's next replay, or null if it has no more. */
  private @Nullable EpisodeReplay end(EpisodeReplay ended) {
    Optional<RunCost> cost = ended.finish();
    MirroredExploration pair = exploration;
    if (checks != null) {
      checks.add(cost.orElseThrow());
      return nextCheck(ended, checks);
    } else if (pair == null || cost.isEmpty()) {
      reportRest(ended, RolloutReport.EMPTY, true);
      return null;
    }
    Optional<Rollout> rollout = pair.ended(cost.get());
    reportRest(
        ended, new RolloutReport(rollout.stream().toArray(Rollout[]::new)), rollout.isPresent());
    if (rollout.isEmpty()) {
      return learning(ended.episode, ended.agents.weights());
    } else if (!wearPrice(ended.episode).isDue()) {
      return null;
    }
    checks = new ArrayList<>();
    return start(ended.episode, ended.agents.weights());
  }

  private @Nullable EpisodeReplay nextCheck(EpisodeReplay ended, List<RunCost> costs) {
    if (costs.size() == 2) {
      wearPrice(ended.episode).checked(costs.get(0).wear(), costs.get(1).wear());
      checks = null;
      return null;
    }
    List<Weights> withFirstTuner = new ArrayList<>(ended.agents.weights());
    withFirstTuner.set(recipe.agents().size(), firstWeights.get(recipe.agents().size()));
    return start(ended.episode, withFirstTuner);
  }

  private WearPrice wearPrice(Episode episode) {
    return wearPrices.computeIfAbsent(
        episode.scenario().hss().devices(), devices -> new WearPrice());
  }

  private void reportRest(EpisodeReplay ended, RolloutReport tuning, boolean last) {
    if (scratch != null) {
      List<ExperienceBatch> none =
          recipe.agents().stream()
              .map(agent -> new ExperienceBatch(agent.shape().inputs(), 1))
              .toList();
      keep(ended, new ExperienceReport(0, none), tuning, last);
      return;
    }
    ended.agents.reportTo(report -> keep(ended, report, tuning, last));
    ended.agents.report();
    ended.agents.reportTo(null);
  }

  /** On a scratch volume, its own threads call this. */
  private void keep(
      EpisodeReplay from, ExperienceReport predictions, RolloutReport tuning, boolean last) {
    synchronized (reports) {
      reports.add(
          new EpisodeReport(
              predictions,
              tuning,
              from.episode.trace(),
              from.episode.system(),
              from.position(),
              last));
    }
  }
}
