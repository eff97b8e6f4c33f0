package io.tierwise.environments.tiering;

import io.tierwise.environments.episode.EpisodeEnvironment;
import io.tierwise.environments.job.Acting;
import io.tierwise.environments.job.HeapBudget;
import io.tierwise.environments.job.JobSpec;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.workload.Testbed;
import io.tierwise.environments.workload.Workload;
import io.tierwise.policies.agent.Agents;
import io.tierwise.policies.agent.Recipe;
import io.tierwise.policies.catalogue.Auto;
import io.tierwise.policies.catalogue.PolicyChoice;
import io.tierwise.policies.guard.Guard;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ActorReport;
import io.tierwise.replay.EpisodeReport;
import io.tierwise.storage.policy.Policy;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Acts for a job that places and migrates pages. */
final class TieringActing implements Acting {
  private final JobSpec spec;
  private final TieringPlan plan;
  private final int index;
  private final long seed;
  private final Recipe recipe;

  /** Those of a live volume. Each episode on a trace has its own. */
  private final Agents agents;

  private volatile List<Weights> latest;
  private volatile @Nullable Consumer<ActorReport> sink;

  TieringActing(JobSpec spec, TieringPlan plan, int index, long seed) {
    this.plan = plan;
    this.spec = spec;
    this.index = index;
    this.seed = seed;
    recipe = plan.recipe(spec);
    latest = recipe.initialWeights(spec.seed());
    agents = new Agents(recipe, latest, seed);
    agents.thin(plan.episodes().thinning());
  }

  @Override
  public void load(long version, float[][] weights) {
    latest = TieringPlan.weights(recipe, weights);
    agents.load(latest);
  }

  @Override
  public void reportTo(@Nullable Consumer<ActorReport> reports) {
    sink = reports;
    agents.reportTo(reports == null ? null : reports::accept);
  }

  @Override
  public Policy policy() {
    return new Guard(recipe, agents);
  }

  @Override
  public PolicyChoice kept(String label, float[][] weights) {
    return Auto.guarded(new PolicyChoice(label, recipe, TieringPlan.weights(recipe, weights)));
  }

  /** It goes on only when the learner has room for all its reports, so that none is dropped. */
  @Override
  public Replay replay(TraceStore store, @Nullable Testbed scratch, Predicate<Runnable> wanted)
      throws IOException {
    List<Workload> workloads = store.workloads(spec);
    var environment =
        new EpisodeEnvironment(plan.episodesOf(workloads), recipe, scratch, index, seed);
    HeapBudget.Claim heap =
        HeapBudget.claim(
            "simulating its storage system", scratch == null ? plan.heapBytes(workloads) : 0);
    return new Replay() {
      /** At most the reports of one step. */
      private final Deque<EpisodeReport> unsent = new ArrayDeque<>();

      @Override
      public boolean step(int requests, Runnable wake) {
        while (wanted.test(wake)) {
          if (unsent.isEmpty()) {
            unsent.addAll(environment.step(requests, latest));
            return true;
          }
          EpisodeReport report = unsent.remove();
          Optional.ofNullable(sink).ifPresent(reports -> reports.accept(report));
        }
        return false;
      }

      @Override
      public void close() {
        heap.close();
      }
    };
  }
}
