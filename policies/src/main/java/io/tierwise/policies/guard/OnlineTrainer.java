package io.tierwise.policies.guard;

import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.net.PlainC51;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import io.tierwise.replay.ReplayBuffer;
import io.tierwise.storage.policy.Tiers;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Goes on training a policy's agents on the host, in plain Java. Each new experience is learned
 * once, together with an older one.
 */
final class OnlineTrainer {
  private static final int REPLAY_SIZE = 1 << 13;
  private static final int BATCH = 32;

  private final List<PlainC51> learners = new ArrayList<>();
  private final List<ReplayBuffer> buffers = new ArrayList<>();
  private final List<ExperienceBatch> drawn = new ArrayList<>();
  private final List<Weights> anchor;
  private final Adaptation how;
  private final SplittableRandom random;

  OnlineTrainer(
      List<AgentSpec> agents,
      List<Weights> start,
      List<Weights> anchor,
      Adaptation how,
      long seed) {
    this.anchor = anchor;
    this.how = how;
    random = new SplittableRandom(seed);
    for (int agent = 0; agent < agents.size(); agent++) {
      int inputs = start.get(agent).shape().inputs();
      learners.add(new PlainC51(start.get(agent), agents.get(agent).discount()));
      buffers.add(new ReplayBuffer(inputs, REPLAY_SIZE));
      drawn.add(new ExperienceBatch(inputs, BATCH));
    }
  }

  /**
   * Trains the agents on their own reports, in the background. While it is busy it drops reports.
   */
  void train(Agents agents, Tiers tiers) {
    BackgroundTask background = new BackgroundTask(tiers);
    agents.reportTo(
        report -> {
          if (background.isFree()) {
            background.start(() -> agents.load(learn(report)));
          }
        });
  }

  /** Returns the new weights. After a change of tiers, two background threads may come here. */
  private synchronized List<Weights> learn(ExperienceReport report) {
    for (int agent = 0; agent < learners.size(); agent++) {
      ExperienceBatch fresh = report.agents().get(agent);
      PlainC51 learner = learners.get(agent);
      buffers.get(agent).addAll(fresh);
      int steps = (fresh.size() + BATCH - 1) / BATCH;
      for (int step = 0; step < steps; step++) {
        // Neighbouring experiences are alike, so each step takes from all over the report.
        for (int row = step; row < fresh.size(); row += steps) {
          learner.add(fresh, row);
        }
        buffers.get(agent).sample(random, drawn.get(agent));
        for (int row = 0; row < BATCH; row++) {
          learner.add(drawn.get(agent), row);
        }
        learner.step(how.learningRate());
      }
      learner.moveTowards(anchor.get(agent), 1 - (float) StrictMath.pow(1 - how.pull(), steps));
    }
    return learners.stream().map(PlainC51::weights).toList();
  }
}
