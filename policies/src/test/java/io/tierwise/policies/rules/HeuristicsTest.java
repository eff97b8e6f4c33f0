package io.tierwise.policies.rules;

import static org.assertj.core.api.Assertions.assertThat;

import io.tierwise.policies.Bench;
import java.util.Map;
import org.junit.jupiter.api.Test;

class HeuristicsTest {
  @Test
  void cdeRaisesRandomAndHotWritesOnly() {
    Bench cde = new Bench("cde", Map.of("randomKiB", "4"), 10);
    cde.read(0, 1);
    cde.write(10, 1);
    cde.write(20, 2);
    cde.write(20, 2);
    assertThat(cde.fastPages()).containsExactly(10L);
    cde.write(20, 2);
    assertThat(cde.fastPages()).containsExactly(10L, 20L, 21L);
  }

  @Test
  void aFullTierWritesBackAlthoughItIsNeverIdle() {
    Bench idleLru = new Bench("idle-lru", Map.of("runPages", "1"), 10);
    idleLru.write(0, 11);
    // It waits only for the fast device, which reads the victim.
    assertThat(idleLru.write(50, 1)).isEqualTo(22_000);
    assertThat(idleLru.fastPages()).contains(50L).doesNotContain(0L);
  }

  @Test
  void idleLruNeverMakesARequestWaitForRoom() {
    Bench idleLru = new Bench("idle-lru", Map.of("copyWhenFull", "off"), 10);
    idleLru.write(0, 10);
    assertThat(idleLru.write(50, 1)).isEqualTo(110_000);
    assertThat(idleLru.fastPages()).hasSize(10).doesNotContain(50L);
  }

  @Test
  void idleLruDemotesTheLeastRecentlyUsedToNinetyPercentOnceAPageHasNotFitted() {
    Bench idleLru = new Bench("idle-lru", Map.of("runPages", "1", "copyWhenFull", "off"), 20);
    idleLru.write(0, 20);
    idleLru.idle().read(0, 1);
    assertThat(idleLru.fastPages()).hasSize(20);

    idleLru.write(50, 1);
    idleLru.idle().read(0, 1);
    assertThat(idleLru.fastPages()).hasSize(18).doesNotContain(1L, 2L);
  }
}
