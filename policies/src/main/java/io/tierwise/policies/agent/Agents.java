package io.tierwise.policies.agent;

import static java.util.Objects.requireNonNull;

import io.tierwise.policies.model.Fitters;
import io.tierwise.policies.net.QNetwork;
import io.tierwise.policies.net.Weights;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import it.unimi.dsi.fastutil.HashCommon;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The acting half of a policy's agents: their networks, their exploration and the experiences they
 * have gathered. Only {@link #load} may be called from outside the policy's own calls. Deciding and
 * recording allocate nothing; handing over a report does.
 */
public final class Agents {
  /** The most experiences of one agent in a report, which keeps a report within one message. */
  public static final int LIMIT_BATCH = 1024;

  private final QNetwork[] networks;
  private final ExperienceBatch[] batches;
  private final int[] actions;
  private final float[] oneValue = new float[1];

  private final SplittableRandom random;
  private final AtomicReference<@Nullable List<Weights>> pendingWeights = new AtomicReference<>();
  private volatile @Nullable Consumer<ExperienceReport> sink;
  private @Nullable Fitters fitters;
  private @Nullable Agents substitute;
  private @Nullable ActionNoise noise;
  private int requestsPerRound;
  private int thinning = 1;
  private long recorded;
  private int requests;
  private int unreportedRequests;
  private long weightsVersion;
  private volatile List<Weights> current;

  /** Starts frozen: it neither explores nor records until {@link #reportTo} is called. */
  public Agents(Recipe recipe, List<Weights> weights, long seed) {
    networks = weights.stream().map(QNetwork::new).toArray(QNetwork[]::new);
    actions = weights.stream().mapToInt(each -> each.shape().actions()).toArray();
    batches =
        weights.stream()
            .filter(each -> each.shape().hasAtoms())
            .map(each -> new ExperienceBatch(each.shape().inputs(), LIMIT_BATCH))
            .toArray(ExperienceBatch[]::new);
    current = weights;
    requestsPerRound = recipe.requestsPerRound();
    random = new SplittableRandom(seed).split();
  }

  /** Starts exploring and reporting, or with null stops. The sink runs inside a policy's call. */
  public void reportTo(@Nullable Consumer<ExperienceReport> reports) {
    sink = reports;
  }

  /**
   * Has {@code other} explore and report in place of these agents, or with null ends that. A guard
   * uses it while a rule decides, so that a simulated copy of the policy goes on learning.
   */
  public void learnThrough(@Nullable Agents other) {
    if (substitute != null) {
      substitute.sink = null;
    }
    substitute = other;
    if (other != null) {
      other.sink = sink == null ? null : this::forward;
    }
  }

  /** Keeps one experience in this many, and reports so many times as seldom. Call it once. */
  public void thin(int factor) {
    requestsPerRound *= factor;
    thinning = factor;
  }

  /** Has this noise change every continuous action. */
  public void exploreWith(ActionNoise actionNoise) {
    noise = actionNoise;
  }

  /**
   * Takes new weights from any thread, for the first agents or for all. They decide from the next
   * request on.
   */
  public void load(List<Weights> weights) {
    pendingWeights.set(weights);
  }

  /** Supplies what a recipe that {@link Recipe#fits} needs, before it creates its policy. */
  public void fitWith(Fitters supplied) {
    fitters = supplied;
  }

  public Fitters fitters() {
    return requireNonNull(fitters, "a supervised policy needs a learner's fitters");
  }

  public boolean isLearning() {
    return sink != null && substitute == null;
  }

  /** The seeded stream that the policy draws on. */
  public SplittableRandom random() {
    return random;
  }

  /** While learning, a random action with probability {@code exploration}; otherwise -1. */
  public int explore(int agent, double exploration) {
    return isLearning() && random.nextDouble() < exploration ? random.nextInt(actions[agent]) : -1;
  }

  public int best(int agent, float[] state) {
    return networks[agent].best(state);
  }

  /** How often the weights have changed. Until it rises, a state's best action stays the same. */
  public long weightsVersion() {
    return weightsVersion;
  }

  /** The weights that decide now. Any thread may ask. */
  public List<Weights> weights() {
    return current;
  }

  /** The expected return of a state, for an agent that has one action. */
  public float value(int agent, float[] state) {
    networks[agent].values(state, oneValue);
    return oneValue[0];
  }

  /** Writes the probability of each of a state's returns, for an agent that has one action. */
  public void masses(int agent, float[] state, float[] massPerAtom) {
    networks[agent].masses(state, massPerAtom);
  }

  /**
   * The continuous action of an agent with plain outputs, in an array that the next call reuses.
   */
  public float[] act(int agent, float[] state) {
    float[] action = networks[agent].outputs(state);
    if (noise != null) {
      noise.perturb(state, action);
    }
    return action;
  }

  /** Keeps one step of an agent's episode. */
  public void record(int agent, float[] state, int action, float reward, float[] next) {
    add(agent, state, action, reward, next, false);
  }

  /** Keeps the step that ends an episode. */
  public void recordLast(int agent, float[] state, int action, float reward) {
    add(agent, state, action, reward, state, true);
  }

  private void add(int agent, float[] state, int action, float reward, float[] next, boolean last) {
    // A hash chooses, since every so many would fall into step with the kinds of experience.
    if (isLearning() && HashCommon.mix(++recorded) % thinning == 0) {
      batches[agent].add(state, action, reward, next, last);
      if (batches[agent].isFull()) {
        report();
      }
    }
  }

  /** Counts a request. The policy calls it once for each, after recording what it learned. */
  public void requestServed() {
    if (isLearning()) {
      unreportedRequests++;
      if (++requests == requestsPerRound) {
        requests = 0;
        report();
      }
    }
    if (pendingWeights.get() != null) {
      List<Weights> weights = requireNonNull(pendingWeights.getAndSet(null));
      weightsVersion++;
      current = Stream.concat(weights.stream(), current.stream().skip(weights.size())).toList();
      for (int agent = 0; agent < weights.size(); agent++) {
        networks[agent].load(weights.get(agent));
      }
    }
  }

  /** Reports what has been gathered, without waiting for the end of the round. */
  public void report() {
    ExperienceReport report =
        new ExperienceReport(
            unreportedRequests, Arrays.stream(batches).map(ExperienceBatch::copy).toList());
    unreportedRequests = 0;
    for (ExperienceBatch batch : batches) {
      batch.clear();
    }
    forward(report);
  }

  private void forward(ExperienceReport report) {
    Consumer<ExperienceReport> reports = sink;
    if (reports != null) {
      reports.accept(report);
    }
  }
}
