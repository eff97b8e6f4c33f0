package io.tierwise.benchmarks;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.util.List;
import org.junit.jupiter.api.Test;

class SectorLedgerTest {
  private final SectorLedger ledger = new SectorLedger(1);

  @Test
  void aCrashMayKeepTheFlushedValueOrAnyLaterOneButNoEarlierOne() {
    ByteBuffer earlier = ledger.write(0, 1);
    ByteBuffer flushed = ledger.write(0, 1);
    ledger.answered(0, 1);
    List.of(flushed, ledger.write(0, 1), ledger.write(0, 1)).forEach(ledger::checkRecovered);
    assertThatThrownBy(() -> ledger.checkRecovered(earlier))
        .hasMessageContaining("version 1 after version 2");
    assertThatThrownBy(() -> ledger.checkRecovered(ByteBuffer.allocate(512)))
        .hasMessageContaining("version 0");
  }

  @Test
  void aWriteLostInOneCrashMayNotReturnAfterAFlush() {
    ByteBuffer lost = ledger.write(0, 1);
    ledger.checkRecovered(ByteBuffer.allocate(512));
    ledger.answered(0, 1);
    assertThatThrownBy(() -> ledger.checkRecovered(lost)).hasMessageContaining("version 1");
  }

  @Test
  void staleTornAndMisplacedSectorsAreNoticed() {
    ByteBuffer stale = ledger.write(0, 1);
    ByteBuffer torn = ledger.write(0, 1).putLong(504, 0);
    ByteBuffer misplaced = new SectorLedger(2).write(1, 1);
    assertThatThrownBy(() -> ledger.checkCurrent(0, stale)).hasMessageContaining("not 2");
    assertThatThrownBy(() -> ledger.checkRecovered(torn)).hasMessageContaining("never written");
    assertThatThrownBy(() -> ledger.checkRecovered(misplaced))
        .hasMessageContaining("never written");
  }
}
