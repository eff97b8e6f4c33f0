package io.tierwise.actors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import akka.actor.testkit.typed.javadsl.ActorTestKit;
import akka.actor.typed.ActorRef;
import com.typesafe.config.ConfigFactory;
import io.tierwise.environments.job.JobFile;
import io.tierwise.environments.job.TraceStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JobTest {
  private final ActorTestKit kit = ActorTestKit.create(ConfigFactory.load("tierwise-actors"));
  @TempDir Path folder;

  @AfterEach
  void stop() {
    kit.shutdownTestKit();
  }

  private Job submit(long requests, Duration patience) throws IOException {
    Files.write(
        folder.resolve("a.csv"),
        IntStream.range(0, 2000)
            .mapToObj(i -> i + ",h,0,Write," + 4096 * (i % 97) + ",4096,0")
            .toList());
    JobFile file =
        JobFile.read(
            Files.writeString(folder.resolve("job.yaml"), "trace: a.csv\nrequests: " + requests));
    TraceStore store = new TraceStore(folder.resolve("learner"), 1 << 20);
    try (TraceStore.Incoming trace = store.receive(file.spec().traces().get(0).sha256())) {
      trace.append(Files.readAllBytes(file.packed().get(0).path()));
      trace.commit();
    }
    Job job = new Job("id", file.spec());
    kit.spawn(JobActor.create(job, store, patience));
    return job;
  }

  private ActorRef<EnvironmentActor.Command> environment(String name, long storeBytes)
      throws IOException {
    return kit.spawn(
        EnvironmentActor.create(
            new TraceStore(folder.resolve(name), storeBytes), new Outboxes(), null));
  }

  private static void until(Callable<Boolean> condition) {
    await().atMost(Duration.ofMinutes(2)).until(condition);
  }

  @Test
  void nodeThatJoinsLateFinishesWhatAnotherBegan() throws IOException {
    ActorRef<EnvironmentActor.Command> first = environment("first", 1 << 20);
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

  @Test
  void losingEveryEnvironmentFailsTheJob() throws IOException {
    ActorRef<EnvironmentActor.Command> only = environment("only", 1 << 20);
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
}
