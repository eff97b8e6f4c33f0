package io.tierwise.actors.job;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import akka.actor.testkit.typed.javadsl.ActorTestKit;
import akka.actor.testkit.typed.javadsl.FishingOutcomes;
import akka.actor.testkit.typed.javadsl.TestProbe;
import akka.actor.typed.ActorRef;
import akka.actor.typed.ActorSystem;
import akka.actor.typed.javadsl.Behaviors;
import akka.actor.typed.receptionist.Receptionist;
import com.typesafe.config.ConfigFactory;
import io.tierwise.actors.JobActor;
import io.tierwise.actors.environment.EnvironmentActor;
import io.tierwise.actors.environment.Outboxes;
import io.tierwise.actors.learning.AgentActor;
import io.tierwise.actors.protocol.ServiceKeys;
import io.tierwise.actors.protocol.ThreadPools;
import io.tierwise.actors.protocol.Wire;
import io.tierwise.actors.time.NodeClock;
import io.tierwise.environments.catalogue.JobReader;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.JobStatus;
import io.tierwise.environments.job.TraceStore;
import io.tierwise.environments.schedule.ScheduleScore;
import io.tierwise.environments.tiering.TieringPlan;
import io.tierwise.policies.foresight.ForesightRecipe;
import io.tierwise.policies.net.AgentSpec;
import io.tierwise.policies.stored.TrainedPolicy;
import io.tierwise.replay.ExperienceBatch;
import io.tierwise.replay.ExperienceReport;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class JobTest {
  private final NodeClock clock = NodeClock.onHost(Clock.systemUTC());
  private final ActorTestKit kit =
      ActorTestKit.create(
          ActorSystem.create(
              Behaviors.empty(), "JobTest", clock.setup(ConfigFactory.load("tierwise-actors"))));
  @TempDir Path folder;

  @AfterEach
  void stop() {
    kit.shutdownTestKit();
  }

  private void writeTrace() throws IOException {
    Files.write(
        folder.resolve("a.csv"),
        IntStream.range(0, 2000)
            .mapToObj(i -> i + ",h,0,Write," + 4096 * (i % 97) + ",4096,0")
            .toList());
  }

  private Job submit(long requests, Duration patience) throws IOException {
    writeTrace();
    return submit("trace: a.csv\nrequests: " + requests, patience);
  }

  private TraceStore upload(JobFile file) throws IOException {
    TraceStore store = new TraceStore(folder.resolve("learner"), 1 << 24);
    try (TraceStore.Incoming trace = store.receive(file.spec().traces().get(0).sha256())) {
      trace.append(Files.readAllBytes(file.packed().get(0).path()));
      trace.commit();
    }
    return store;
  }

  private Job submit(String text, Duration patience) throws IOException {
    JobFile file = JobReader.read(Files.writeString(folder.resolve("job.yaml"), text));
    Job job = new Job("id", file.spec(), new Job.Attempt(1, 0), new JobRecords() {}, clock);
    kit.spawn(
        JobActor.create(
            job,
            upload(file),
            patience,
            (context, id) -> context.spawnAnonymous(AgentActor.create(), ThreadPools.AGENT)));
    return job;
  }

  private ActorRef<Wire.ToEnvironment> environment(String name, long storeBytes)
      throws IOException {
    return kit.spawn(
        EnvironmentActor.create(
            new TraceStore(folder.resolve(name), storeBytes),
            new Outboxes(),
            null,
            EnvironmentActor.DEFAULT_SLOTS));
  }

  private static void until(Callable<Boolean> condition) {
    await().atMost(Duration.ofMinutes(2)).until(condition);
  }

  @Test
  void nodeThatJoinsLateFinishesWhatAnotherBegan() throws IOException {
    ActorRef<Wire.ToEnvironment> first = environment("first", 1 << 20);
    Job job = submit(15_000, Duration.ofMinutes(1));
    until(() -> job.status().training().requests() > 0);
    kit.stop(first);
    environment("second", 1 << 20);
    until(job::ended);

    assertThat(job.status().state()).isEqualTo("succeeded");
    assertThat(job.status().training().environments())
        .hasSize(2)
        .allMatch(node -> node.requests() > 0);
    assertThat(job.status().training().weightsVersion()).isEqualTo(15_000 / 500);
  }

  @ParameterizedTest
  @ValueSource(strings = {"ppo", "dqn", "ddpg"})
  void everySchedulerTrainsAsAJob(String policy) throws IOException {
    environment("only", 1 << 24);
    Job job =
        submit(
            "{task: schedule, trace: synthetic, objects: 20, policy: "
                + policy
                + ", settings: {steps: 3000}}",
            Duration.ofMinutes(1));
    until(job::ended);
    assertThat(job.status().error()).isNull();
    assertThat(job.status().training().updates()).isPositive();
    assertThat(ScheduleScore.KIND.in(job.status()))
        .last()
        .extracting(ScheduleScore::policy)
        .isEqualTo(policy + " (trained)");
  }

  @Test
  void losingEveryEnvironmentFailsTheJob() throws IOException {
    ActorRef<Wire.ToEnvironment> only = environment("only", 1 << 20);
    Job job = submit(1_000_000_000, Duration.ofSeconds(3));
    until(() -> job.ended() || job.status().training().requests() > 0);
    kit.stop(only);
    until(job::ended);

    assertThat(job.status().error()).contains("no environment node has answered for 3 s");
    assertThat(job.policy()).isEmpty();
  }

  @Test
  void environmentsFailureBecomesTheJobsCause() throws IOException {
    environment("tiny", 10);
    Job job = submit(5000, Duration.ofMinutes(1));
    until(job::ended);

    assertThat(job.status().error()).contains("do not fit in this node's trace store of 10 B");
  }

  /** Runs a job whose one environment sends a single report with these values. */
  private Job fedWith(float feature, float reward) throws IOException {
    TestProbe<Wire.ToEnvironment> node = kit.createTestProbe();
    TestProbe<Wire.ToLink> link = kit.createTestProbe();
    kit.system().receptionist().tell(Receptionist.register(ServiceKeys.ENVIRONMENTS, node.ref()));
    Job job = submit(5000, Duration.ofMinutes(1));
    List<ExperienceBatch> batches = new ArrayList<>();
    for (AgentSpec agent : ((TieringPlan) job.spec().plan()).recipe(job.spec()).agents()) {
      float[] state = new float[agent.shape().inputs()];
      Arrays.fill(state, feature);
      ExperienceBatch batch = new ExperienceBatch(state.length, 1);
      batch.add(state, 0, reward, state, true);
      batches.add(batch);
    }
    var training = node.expectMessageClass(Wire.Assign.class, Duration.ofMinutes(1)).job();
    training.tell(new Wire.Heartbeat(0, link.ref(), 0, 0, 0));
    training.tell(new Wire.Report(0, 1, 0, new ExperienceReport(500, batches)));
    until(job::ended);
    link.fishForMessage(
        Duration.ofMinutes(1),
        message -> {
          assertThat(message).isNotInstanceOfAny(Wire.NewWeights.class, Wire.Keep.class);
          return message instanceof Wire.Dismiss
              ? FishingOutcomes.complete()
              : FishingOutcomes.continueAndIgnore();
        });
    return job;
  }

  @Test
  void experiencesThatAreNotFiniteAreRejectedAndCounted() throws IOException {
    JobStatus status = fedWith(1, Float.NaN).status();
    assertThat(status.error()).contains("reward that is not finite");
    assertThat(status.training().rejectedExperiences()).as("one for each C51 agent").isEqualTo(2);
    assertThat(status.training().updates()).isZero();
  }

  @Test
  void aDivergedJobFailsWithTheCauseAndPublishesNoWeights() throws IOException {
    Job job = fedWith(Float.MAX_VALUE, 0);
    assertThat(job.status().error()).contains("diverged");
    assertThat(job.isLost()).isFalse();
    assertThat(job.policy()).isEmpty();
  }

  @Test
  void anEnvironmentOnATraceWaitsForTheLearnerAndDropsNothing() throws IOException {
    environment("only", 1 << 20);
    writeTrace();
    // Rounds this short come far faster than a learner can take them.
    Job job =
        submit(
            "{trace: a.csv, requests: 6000, settings: {requestsPerRound: 10}}",
            Duration.ofMinutes(1));
    until(job::ended);

    assertThat(job.status().state()).isEqualTo("succeeded");
    assertThat(job.status().training().droppedExperiences()).isZero();
    assertThat(job.status().training().agents())
        .extracting(JobStatus.Agent::name)
        .containsExactly("keep", "fetch", "tune");
    assertThat(job.status().training().agents())
        .allMatch(agent -> agent.name().equals("fetch") || agent.loss() != null);
  }

  @Test
  void aJobThatMakesThingsWorseExportsTheWeightsThatItBeganWith() throws IOException {
    environment("only", 1 << 24);
    String trace =
        Path.of(
                System.getProperty("tierwise.root"),
                "examples/traces/workloads/training/grep-search.twt.xz")
            .toString();
    Job job =
        submit(
            "{trace: "
                + trace
                + ", hss: cost, holdout: 80%, requests: 3000, settings: {keep: {learningRate: 1},"
                + " fetch: {learningRate: 1}}}",
            Duration.ofMinutes(1));
    until(job::ended);

    assertThat(job.status().training().updates()).isPositive();
    TrainedPolicy exported = (TrainedPolicy) job.policy().orElseThrow();
    assertThat(exported.weights()).isEqualTo(ForesightRecipe.shipped().weights());
    assertThat(exported.provenance().path("bestCheckpoint").asLong(-1)).isZero();
  }
}
