package io.tierwise.edge.volume;

import static io.tierwise.edge.volume.Fault.BAD_BLOCK;
import static io.tierwise.edge.volume.Fault.BIT_FLIP;
import static io.tierwise.edge.volume.Fault.FAILED_FLUSH;
import static io.tierwise.edge.volume.Fault.HANG;
import static io.tierwise.edge.volume.Fault.KILL;
import static io.tierwise.edge.volume.Fault.LOST_WRITE;
import static io.tierwise.edge.volume.Fault.MISDIRECTED_WRITE;
import static io.tierwise.edge.volume.Fault.NO_SPACE;
import static io.tierwise.edge.volume.Fault.POWER_LOSS;
import static io.tierwise.edge.volume.Fault.SILENT_DROP;
import static io.tierwise.edge.volume.Fault.THROW;
import static io.tierwise.edge.volume.Story.ATTACH;
import static io.tierwise.edge.volume.Story.DETACH;
import static io.tierwise.edge.volume.Story.DETACH_LOST;
import static io.tierwise.edge.volume.Story.GROW;
import static io.tierwise.edge.volume.Story.TWO_TIERS;
import static io.tierwise.edge.volume.Story.UPGRADE_CRASHED;
import static io.tierwise.edge.volume.Story.UPGRADE_TWO_CRASHED;
import static io.tierwise.edge.volume.Story.WRITE_BACK;
import static io.tierwise.edge.volume.Story.WRITE_THROUGH;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.media.HomeTrust;
import java.io.IOException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Shows that the {@link FaultMatrix} fails without each of the volume's defences. A class is
 * compiled again with the defence cut out of its source, so the product has no switch that turns
 * one off.
 *
 * <p>The system property {@code faults.cuts} is a regular expression that selects the cuts to run
 * by the names of their classes.
 */
class DefencesTest {
  private static final String PACKAGE = "io.tierwise.edge.";
  private static final int SEEDS = 48;

  /** With no fault, the parts are swapped for older copies, and home is changed from outside. */
  private record Cut(
      String what,
      String file,
      String code,
      String replacement,
      Story story,
      Fault fault,
      int pageBytes) {
    Cut(String what, String file, String code, String replacement, Story story, Fault fault) {
      this(what, file, code, replacement, story, fault, 4096);
    }

    @Override
    public String toString() {
      return what;
    }
  }

  @TempDir Path classes;

  static Stream<Cut> defences() {
    return Stream.of(
        new Cut(
            "home is flushed before the map",
            "Committer",
            "tierSet.home.flushPages();",
            "",
            TWO_TIERS,
            POWER_LOSS),
        new Cut(
            "a client's flush includes home if its writes are there",
            "CommitScope",
            "sentHome(changes, 0).isEmpty()",
            "true",
            TWO_TIERS,
            POWER_LOSS),
        new Cut(
            "a faster tier is flushed before the map",
            "Committer",
            "faster.device.flushPages();",
            "",
            TWO_TIERS,
            POWER_LOSS),
        new Cut("the journal is flushed", "TierMap", "device.flush();", "", TWO_TIERS, POWER_LOSS),
        new Cut(
            "a page enters one map before it leaves another",
            "Committer",
            "changes.spansTiers()",
            "false",
            WRITE_BACK,
            POWER_LOSS),
        new Cut(
            "clean pages are read from home unless it is known to be unchanged",
            "VolumeScan",
            "fasterTiers.forEach(FasterTier::distrustCleanPages);",
            "",
            WRITE_THROUGH,
            null),
        new Cut(
            "the user chooses between dirty pages and a change",
            "HomeCheck",
            "|| stamp.provesWrittenSince(manifest.homeStamp())",
            "",
            WRITE_BACK,
            null),
        new Cut(
            "a stop forgets the clean parts of dirty pages",
            "Volume",
            "stack.forgetCleanParts();",
            "",
            TWO_TIERS,
            null,
            16 << 10),
        new Cut(
            "a flipped bit fails its checksum",
            "BlockChecksums",
            "expected != found",
            "false",
            TWO_TIERS,
            BIT_FLIP),
        new Cut(
            "a misdirected write fails its checksum",
            "BlockChecksums",
            "expected != found",
            "false",
            TWO_TIERS,
            MISDIRECTED_WRITE),
        new Cut(
            "a lost write fails its checksum",
            "BlockChecksums",
            "expected != found",
            "false",
            TWO_TIERS,
            LOST_WRITE),
        new Cut(
            "a damaged dirty page is not taken from home",
            "Transfer",
            "if (isDirty(at) &&",
            "if (false &&",
            TWO_TIERS,
            BIT_FLIP),
        new Cut(
            "a damaged clean page is",
            "Transfer",
            "whole &= restore(device, reads.address(call) + done, at, buffer, base);",
            "whole = false;",
            WRITE_THROUGH,
            BIT_FLIP),
        new Cut(
            "checksums are saved before the map",
            "Committer",
            "faster.device.checksums().beforeDirtying();",
            "",
            TWO_TIERS,
            POWER_LOSS),
        new Cut(
            "a region is marked before it is overwritten",
            "WriteIntentBitmap",
            "write(wanted, true);",
            "",
            TWO_TIERS,
            POWER_LOSS),
        new Cut(
            "an overwrite is logged before it begins",
            "BlockChecksums",
            "table.set(block, ChecksumTable.UNKNOWN); log.add(block, ChecksumTable.UNKNOWN);",
            "table.set(block, ChecksumTable.UNKNOWN);",
            TWO_TIERS,
            KILL),
        new Cut(
            "the log gives checksums after a kill",
            "BlockChecksums",
            "&& logFile != null",
            "&& false",
            TWO_TIERS,
            BIT_FLIP),
        new Cut(
            "dropped writes have no checksum",
            "TierDevice",
            "checksums.forget(dropped);",
            "",
            TWO_TIERS,
            FAILED_FLUSH),
        new Cut(
            "a hung device gets no other call",
            "WatchedDevice",
            "if (isHung()) { throw hung();",
            "if (false) { throw hung();",
            WRITE_THROUGH,
            HANG),
        new Cut(
            "the stamp is withdrawn before home is written",
            "WriteStampRecorder",
            "withdraw();",
            "",
            TWO_TIERS,
            KILL),
        new Cut(
            "home is masked",
            "TierSet",
            "masked && !fasterTiers.isEmpty()",
            "false",
            TWO_TIERS,
            KILL),
        new Cut("the mask is durable", "ImageMask", "flush.run();", "", TWO_TIERS, POWER_LOSS),
        new Cut(
            "an upgrade flushes the pages that make room for checksums",
            "FormatTwo",
            "tierSet.home.flush();",
            "",
            UPGRADE_TWO_CRASHED,
            POWER_LOSS),
        new Cut(
            "presumed pages are compared with home",
            "CrashRecovery",
            "if (!same)",
            "if (false)",
            TWO_TIERS,
            KILL),
        new Cut(
            "a failed flush puts writes in doubt",
            "TierDevice",
            "unflushed.lose();",
            "new LongOpenHashSet();",
            WRITE_BACK,
            FAILED_FLUSH),
        new Cut(
            "unflushed blocks are checked when read",
            "UnflushedWrites",
            "expected >= 0",
            "false",
            TWO_TIERS,
            SILENT_DROP),
        new Cut(
            "a page goes back to a trusted copy",
            "DroppedWriteRepair",
            "put(page, history, ChangeLog.state(places[index], needed, needed));",
            "",
            TWO_TIERS,
            FAILED_FLUSH),
        new Cut(
            "dropped writes read as errors",
            "RequestHandler",
            "state.lostRanges().checkRead(offset, length);",
            "",
            WRITE_BACK,
            FAILED_FLUSH),
        new Cut(
            "no flush covers a dropped write",
            "LostRanges",
            "!unflushable.isEmpty()",
            "false",
            WRITE_BACK,
            FAILED_FLUSH),
        new Cut(
            "write-through counts only what is at home",
            "DroppedWriteRepair",
            "writesThrough ? history.written : 0",
            "0",
            WRITE_THROUGH,
            FAILED_FLUSH),
        new Cut(
            "a failed write makes a clean slot stale",
            "RequestHandler",
            "transfer.distrustCleanPages(write ? transfer.plan.requestPages() : 0);",
            "",
            WRITE_THROUGH,
            NO_SPACE),
        new Cut(
            "an unreadable dirty page is an error",
            "Transfer",
            "whole &= !isDirty(at);",
            "",
            TWO_TIERS,
            BAD_BLOCK),
        new Cut("an Error halts the volume", "FailStop", "throw halted;", "", TWO_TIERS, THROW),
        new Cut(
            "a sampled block is withdrawn before it is written",
            "TierDevices",
            "tierSet.manifests.beforeHomeWrite(firstBlock, firstBlock + blocks);",
            "",
            TWO_TIERS,
            KILL),
        new Cut(
            "the folder is told before a page gets dirty",
            "Committer",
            "manifests.beforeDirtying();",
            "",
            TWO_TIERS,
            POWER_LOSS),
        new Cut(
            "the slowest tier's fingerprint must match",
            "HomeCheck",
            "differing++;",
            "",
            TWO_TIERS,
            null),
        new Cut(
            "a faster tier must be as new as the rest say",
            "VolumeScan",
            "join(newest,",
            "join(found.get(id).manifest().orElse(newest),",
            WRITE_BACK,
            null),
        new Cut(
            "an upgrade flushes the pages that make room",
            "FormatOne",
            "home().flush();",
            "",
            UPGRADE_CRASHED,
            POWER_LOSS),
        new Cut(
            "a new tier gets its manifest first",
            "TierSet",
            "manifests.introduce(faster);",
            "",
            ATTACH,
            POWER_LOSS),
        new Cut(
            "a tier is not detached with pages on it",
            "Detachment",
            "stack.pagesOn(tier) > 0",
            "false",
            DETACH,
            BAD_BLOCK),
        new Cut(
            "what a lost tier held is recorded",
            "Detachment",
            "dirty.addParts(page, dirtyParts, parts);",
            "",
            DETACH_LOST,
            KILL),
        new Cut(
            "the map says which parts a slot lacks",
            "CellChanges",
            "log.parts.all() & ~ChangeLog.held(after)",
            "0",
            TWO_TIERS,
            KILL,
            16 << 10),
        new Cut(
            "a page keeps only its trusted parts",
            "DroppedWriteRepair",
            "places[index], needed, needed",
            "places[index], parts.all(), parts.all()",
            TWO_TIERS,
            FAILED_FLUSH,
            16 << 10),
        new Cut(
            "an answered write is logged",
            "PendingChanges",
            "writeLog.append(log, events);",
            "",
            TWO_TIERS,
            KILL),
        new Cut(
            "a logged punch drops its pages",
            "WriteLogReplay",
            "punched.add(start, end);",
            "",
            TWO_TIERS,
            KILL),
        new Cut(
            "a commit empties the log of writes",
            "PendingChanges",
            "writeLog.replace(log, devices::hasDoubts);",
            "",
            TWO_TIERS,
            KILL),
        new Cut(
            "an old log of writes is not believed",
            "WriteLog",
            "found.getLong(SEQUENCE) >= sequence",
            "true",
            TWO_TIERS,
            null),
        new Cut(
            "recovered checksums are saved before the maps",
            "TierSet",
            "faster.device.checksums().saveRecovered();",
            "",
            TWO_TIERS,
            KILL),
        new Cut(
            "growing erases the new part",
            "Growth",
            "adopt ? after : before",
            "after",
            GROW,
            KILL));
  }

  @ParameterizedTest
  @MethodSource("defences")
  void theCodeToCutOccursExactlyOnce(Cut cut) throws IOException {
    assertThat(pattern(cut).matcher(source(cut)).results()).hasSize(1);
  }

  @ParameterizedTest
  @MethodSource("defences")
  @Tag("slow")
  void theClassCompilesWithout(Cut cut) throws IOException {
    compile(cut);
  }

  static Stream<Cut> selectedDefences() {
    return defences().filter(cut -> cut.file().matches(System.getProperty("faults.cuts", ".*")));
  }

  @ParameterizedTest
  @MethodSource("selectedDefences")
  @EnabledIfSystemProperty(
      named = "faults.everySize",
      matches = "true",
      disabledReason = "benchmarks/run faults runs it")
  void theMatrixFailsWithout(Cut cut) throws Exception {
    compile(cut);
    try (URLClassLoader loader = loader()) {
      Method run =
          loader
              .loadClass(DefencesTest.class.getName())
              .getDeclaredMethod("run", String.class, String.class, int.class);
      run.setAccessible(true);
      assertThatThrownBy(
              () ->
                  run.invoke(
                      null,
                      cut.story().name(),
                      cut.fault() == null ? null : cut.fault().name(),
                      cut.pageBytes()))
          .cause()
          .isInstanceOf(AssertionError.class)
          .hasMessageStartingWith(cut.story() + ", seed ");
    }
  }

  /** Runs in the class loader that has the cut. */
  static void run(String story, String fault, int pageBytes) throws IOException {
    for (int seed = 1; seed <= SEEDS; seed++) {
      FaultMatrix matrix = new FaultMatrix(Story.valueOf(story), pageBytes, seed, 40);
      if (fault == null) {
        matrix.swapParts(true);
        matrix.changeHomeFromOutside(false, HomeTrust.KEEP_DIRTY);
      } else {
        matrix.strikeEverywhere(Fault.valueOf(fault));
      }
    }
  }

  private static String source(Cut cut) throws IOException {
    Path root = Path.of(System.getProperty("tierwise.root"), "edge/src/main/java");
    try (Stream<Path> files = Files.walk(root)) {
      return Files.readString(
          files.filter(file -> file.endsWith(cut.file() + ".java")).findFirst().orElseThrow());
    }
  }

  /** A space in the cut's code matches any white space, so that formatting does not matter. */
  private static Pattern pattern(Cut cut) {
    return Pattern.compile(
        Stream.of(cut.code().split(" ", -1))
            .map(Pattern::quote)
            .collect(Collectors.joining("\\s+")));
  }

  private void compile(Cut cut) throws IOException {
    Path changed =
        Files.writeString(
            classes.resolve(cut.file() + ".java"),
            pattern(cut).matcher(source(cut)).replaceFirst(cut.replacement()));
    String[] arguments = {"-proc:none", "-nowarn", "-d", classes.toString(), changed.toString()};
    assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments)).isZero();
  }

  /** Loads the package afresh, with the changed class in place of the real one. */
  private URLClassLoader loader() throws IOException {
    URL[] places = {classes.toUri().toURL(), place(Volume.class), place(DefencesTest.class)};
    return new URLClassLoader(places, getClass().getClassLoader()) {
      @Override
      protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
        Class<?> loaded = findLoadedClass(name);
        return loaded != null
            ? loaded
            : name.startsWith(PACKAGE) ? findClass(name) : super.loadClass(name, resolve);
      }
    };
  }

  private static URL place(Class<?> type) {
    return type.getProtectionDomain().getCodeSource().getLocation();
  }
}
