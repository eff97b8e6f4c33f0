package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.edge.device.Device;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Policies that are compared on one scratch volume learn nothing from each other's replays. */
class ScratchResetTest {
  private static List<Long> runLengthsOfAReplay(Volume volume) throws IOException {
    List<Long> lengths = new ArrayList<>();
    volume.forgetEverything();
    volume.use(
        "watcher",
        new Policy() {
          @Override
          public void place(Request request, Placement placement) {
            lengths.add(request.runPages());
          }
        });
    for (int page : List.of(21, 20, 5, 6, 7)) {
      volume.read((long) page * Device.PAGE, ByteBuffer.allocate(Device.PAGE));
    }
    return lengths;
  }

  @Test
  void aSecondReplayFindsTheSameRunsAsTheFirst() throws IOException {
    Rig rig = Rig.formatted(Rig.config(Rig.tier("a", 32), Rig.tier(Rig.HOME, Rig.PAGES)));
    try (Volume volume = rig.open()) {
      assertThat(runLengthsOfAReplay(volume)).containsExactly(1L, 1L, 1L, 2L, 3L);
      assertThat(runLengthsOfAReplay(volume)).containsExactly(1L, 1L, 1L, 2L, 3L);
    }
  }
}
