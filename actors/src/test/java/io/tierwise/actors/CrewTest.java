package io.tierwise.actors;

import static org.assertj.core.api.Assertions.assertThat;

import akka.actor.testkit.typed.javadsl.TestInbox;
import akka.actor.typed.ActorRef;
import io.tierwise.replay.Rollout;
import io.tierwise.replay.RolloutReport;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CrewTest {
  private final List<Crew.Order> sent = new ArrayList<>();
  private final Crew crew = new Crew(sent::add);
  private final ActorRef<Wire.Compute> first = TestInbox.<Wire.Compute>create("first").getRef();
  private final ActorRef<Wire.Compute> second = TestInbox.<Wire.Compute>create("second").getRef();

  private static LearnerActor.Learn work(int sequence) {
    return new LearnerActor.Learn(
        new Wire.Report(0, sequence, 0, new RolloutReport(new Rollout[0])), null);
  }

  private Crew.Order last() {
    return sent.get(sent.size() - 1);
  }

  /** Both workers are ready, and the first holds a report. */
  private Crew.Order start() {
    crew.list(Set.of(first), 0);
    crew.add(work(1));
    crew.dispatch(0);
    assertThat(last().work()).as("nothing before it is ready").isNull();
    crew.answered(last().ticket());
    crew.list(Set.of(first, second), 0);
    crew.answered(last().ticket());
    crew.dispatch(0);
    assertThat(last().worker()).isEqualTo(first);
    return last();
  }

  @Test
  void aBusyWorkerHoldsUpNoOther() {
    start();
    for (int sequence = 2; sequence < 5; sequence++) {
      crew.add(work(sequence));
      crew.dispatch(0);
      assertThat(last().worker()).isEqualTo(second);
      assertThat(crew.answered(last().ticket()).orElseThrow().work().report().sequence())
          .isEqualTo(sequence);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"leaves", "fails", "is late"})
  void aReportGoesToAnotherWorkerAndCountsOnce(String fate) {
    Crew.Order lost = start();
    if (fate.equals("leaves")) {
      crew.list(Set.of(second), 0);
    } else if (fate.equals("fails")) {
      crew.failed(lost.ticket());
    }
    crew.dispatch(fate.equals("is late") ? Crew.PATIENCE.toNanos() + 1 : 0);
    assertThat(last().worker()).isEqualTo(second);
    assertThat(last().work()).isSameAs(lost.work());
    assertThat(crew.answered(lost.ticket())).isEmpty();
    assertThat(crew.hasFitWorker()).isTrue();
    crew.failed(last().ticket());
    assertThat(crew.hasFitWorker()).isEqualTo(fate.equals("is late"));
  }
}
