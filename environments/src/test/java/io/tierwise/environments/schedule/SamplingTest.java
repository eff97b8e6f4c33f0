package io.tierwise.environments.schedule;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.trace.TraceFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SamplingTest {
  private static final ScheduleSettings HOURLY =
      new ScheduleSettings(ScheduleSettings.paperPools(), 3600, 0.5);
  private static final String LOG =
      """
      1,10,7,pv,1511560800
      1,11,7,buy,1511550000
      1,12,8,pv,-2134949234
      2,10,7,cart,1511553600
      2,13,9,fav,1511553601
      2,14,9,pv,2122867355
      """;

  @TempDir Path folder;

  private Accesses read(String text, Sampling.Key key, int objects) throws IOException {
    Path file = Files.writeString(folder.resolve("log.csv"), text);
    return new Accesses(new Sampling(key, objects, true, 1).open(new TraceFile(file)), HOURLY);
  }

  private static List<Integer> starts(Accesses accesses) {
    return IntStream.rangeClosed(0, accesses.periods()).map(accesses::start).boxed().toList();
  }

  @Test
  void sortsByTimeAndLeavesOutStraysAndACutLastLine() throws IOException {
    Accesses items = read(LOG + "3,10,7,pv", Sampling.Key.ITEM, 400);
    assertThat(items.objects()).isEqualTo(3);
    assertThat(starts(items)).containsExactly(0, 1, 3, 3, 4);
    assertThat(items.notes().get(0)).contains("2 rows outside", "cut last line");
    assertThat(starts(read(LOG, Sampling.Key.CATEGORY, 1))).containsExactly(0, 1, 2, 2, 3);
  }

  @Test
  void readsALogAsASpreadsheetSavesIt() throws IOException {
    String saved =
        "\ufeffExport\r\nUser ID;Category ID;Item ID;Behavior;Timestamp\r\n"
            + LOG.replaceAll(",(\\d+),(\\d+),", ",$2,$1,")
                .replace(',', ';')
                .replace("pv", "PV")
                .replace("\n", "\r\n\r\n");
    assertThat(starts(read(saved, Sampling.Key.CATEGORY, 1))).containsExactly(0, 1, 2, 2, 3);
  }

  @Test
  void namesTheLineOfADamagedRow() {
    assertThatThrownBy(() -> read(LOG + "3,10,7,pv\n" + LOG, Sampling.Key.ITEM, 9))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining("line 7: the timestamp is missing");
    assertThatThrownBy(() -> read(LOG.replace("\n", "000\n"), Sampling.Key.ITEM, 9))
        .hasMessageContaining("not Unix seconds");
  }

  @Test
  void drawsObjectsInProportionToTheirAccesses() throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("log.csv"), "1,1,1,pv,1511560800\n" + "1,2,2,pv,1511564400\n".repeat(3));
    long busier =
        IntStream.range(0, 200)
            .filter(
                seed ->
                    new Accesses(
                                new Sampling(Sampling.Key.ITEM, 1, false, seed)
                                    .open(new TraceFile(file)),
                                HOURLY)
                            .periods()
                        == 5)
            .count();
    assertThat(busier).isBetween(130L, 170L);
  }

  @Test
  void aBlockRequestAccessesEachMebibyteThatItTouches() throws IOException {
    Accesses accesses =
        read(
            "7,W,1048064,4096,1577808000000000\n7,R,4096,4096,1577815200000000\n",
            Sampling.Key.ITEM,
            400);
    assertThat(starts(accesses)).containsExactly(0, 2, 2, 3);
    assertThat(
            List.of(accesses.object(0), accesses.object(1), accesses.object(2), accesses.blocks(1)))
        .containsExactly(0, 1, 0, 1);
    assertThat(List.of(accesses.isWrite(1), accesses.isWrite(2))).containsExactly(true, false);
  }
}
