package io.tierwise.edge.volume;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.tierwise.edge.device.BlockDevice;
import io.tierwise.edge.device.Checksum;
import io.tierwise.edge.device.Extent;
import io.tierwise.edge.device.Zeros;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.media.HomeTrust;
import io.tierwise.storage.device.DeviceSpec;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.HssYaml;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.policy.Placement;
import io.tierwise.storage.policy.Policy;
import io.tierwise.storage.policy.Request;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Volumes on real files. */
class VolumeFilesTest {
  private static final int SIZE = 1 << 20;

  @TempDir Path root;

  private Path create(String name, boolean adopt, boolean force) throws IOException {
    List<NewVolume.Tier> tiers =
        List.of(
            new NewVolume.Tier(root.resolve(name + "0"), 128 << 10),
            new NewVolume.Tier(root.resolve(name + "1"), 128 << 10),
            new NewVolume.Tier(root.resolve(name + "2"), SIZE));
    new NewVolume(root.resolve(name), tiers, adopt, force, false, true, Map.of(), false, 4096)
        .create(warning -> {});
    return root.resolve(name);
  }

  private static byte[] random(long seed) {
    byte[] bytes = new byte[SIZE];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  private static byte[] contentOf(Path folder) throws IOException {
    try (Volume volume = Volume.open(folder)) {
      ByteBuffer all = ByteBuffer.allocate((int) volume.sizeBytes());
      volume.read(0, all);
      return all.array();
    }
  }

  private Path filled(String name) throws IOException {
    Path folder = create(name, false, false);
    try (Volume volume = Volume.open(folder)) {
      volume.use(
          "fill",
          new Policy() {
            @Override
            public void place(Request request, Placement placement) {
              placement.all(0);
            }
          });
      volume.write(0, ByteBuffer.wrap(random(1)));
    }
    return folder;
  }

  private void assertRefused(Path folder, String message) {
    assertThatThrownBy(() -> Volume.open(folder))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  @Tag("slow")
  void aTierThatHoldsDataIsRefusedUntouchedOrElseAdopted() throws IOException {
    Files.write(root.resolve("v2"), random(1));
    assertThatThrownBy(() -> create("v", false, false)).hasMessageContaining("holds data");
    assertThat(root.toFile().list()).containsExactly("v2");
    Path folder = create("v", true, false);
    try (Volume volume = Volume.open(folder)) {
      volume.calibrate();
      Hss hss = volume.config().hss("v");
      assertThat(hss.devices()).hasSize(3).allMatch(DeviceSpec::overlapsMoves);
      Path file = Files.writeString(root.resolve("hss.yaml"), HssYaml.format(hss));
      assertThat(Hss.named(file.toString(), root).devices()).isEqualTo(hss.devices());
    }
    assertThat(contentOf(folder)).isEqualTo(random(1));
  }

  @Test
  void aSecondOpenIsRefused() throws IOException {
    try (Volume first = Volume.open(filled("v"))) {
      assertRefused(root.resolve("v"), "in use");
      first.flush();
    }
  }

  @Test
  void swappedMissingForeignAndStaleTiersAreNoticed() throws IOException {
    Path folder = filled("v");
    filled("w");
    byte[] stale = Files.readAllBytes(root.resolve("v0"));
    contentOf(folder);
    Files.move(root.resolve("v0"), root.resolve("kept"));
    assertRefused(folder, "tier 0 is missing");
    Files.write(root.resolve("v0"), stale);
    assertRefused(folder, "old copy of tier 0");
    Files.write(root.resolve("v0"), Files.readAllBytes(root.resolve("v1")));
    assertRefused(folder, "is tier 1 of this volume");
    Files.write(root.resolve("v0"), Files.readAllBytes(root.resolve("w0")));
    assertRefused(folder, "another volume");
    VolumeFolder.relocate(
        folder,
        List.of(root.resolve("kept"), root.resolve("v1"), root.resolve("v2")),
        HomeTrust.NONE,
        false);
    assertThat(contentOf(folder)).isEqualTo(random(1));
  }

  @Test
  void anotherSlowestTierIsNoticedUntilTrusted() throws IOException {
    Path folder = filled("v");
    byte[] home = Files.readAllBytes(root.resolve("v2"));
    Files.write(root.resolve("v2"), random(2));
    assertRefused(folder, "changed or swapped");
    Files.move(
        Files.write(root.resolve("copy"), home),
        root.resolve("v2"),
        StandardCopyOption.REPLACE_EXISTING);
    assertRefused(folder, "not the slowest tier");
    VolumeFolder.relocate(folder, List.of(), HomeTrust.TRUSTED, false);
    assertThat(contentOf(folder)).isEqualTo(random(1));
  }

  @Test
  void checkFindsACleanPageWhoseHomeCopyHasRotted() throws IOException {
    Rig rig = Rig.formatted();
    rig.disk(Rig.HOME).hasAttributes = true;
    try (Volume volume = rig.open()) {
      volume.use("fast", Rig.onTier(0));
      volume.read(5 * 4096, ByteBuffer.allocate(1));
    }
    rig.disk(Rig.HOME).content()[5 * 4096] = 1;

    try (StoppedVolume volume = new StoppedVolume(rig, rig.machine::now)) {
      assertThat(volume.check(done -> {}).problems())
          .singleElement()
          .asString()
          .startsWith("offset 20480 on tier 0: it passes its checksum and differs");
    }
  }

  @Test
  void zeroingAndTrimmingLeaveTheBytesAroundThemAlone() throws IOException {
    Path folder = filled("v");
    try (Volume volume = Volume.open(folder)) {
      volume.zero(100, 50_000, true);
      volume.zero(60_001, 9000, false);
      volume.trim(81_000, 10_000);
    }
    byte[] expected = random(1);
    Arrays.fill(expected, 100, 50_100, (byte) 0);
    Arrays.fill(expected, 60_001, 69_001, (byte) 0);
    Arrays.fill(expected, 81_920, 90_112, (byte) 0);
    assertThat(contentOf(folder)).isEqualTo(expected);
  }

  @Test
  void aFolderIsRebuiltFromCopiesOfTheTiersThatHaveNoAttributes() throws IOException {
    filled("v");
    List<Path> copies = new ArrayList<>();
    for (String tier : List.of("v1", "v0", "v2")) {
      copies.add(Files.write(root.resolve(tier + "-copy"), Files.readAllBytes(root.resolve(tier))));
    }
    Path other = Files.write(root.resolve("other"), random(2));
    assertThatThrownBy(
            () ->
                VolumeFolder.rebuild(
                    root.resolve("new"),
                    List.of(copies.get(0), copies.get(1), other),
                    HomeTrust.NONE))
        .hasMessageStartingWith(other + ": was changed or swapped");
    assertThat(root.resolve("new")).doesNotExist();
    VolumeFolder.rebuild(root.resolve("new"), copies, HomeTrust.NONE);
    assertThat(contentOf(root.resolve("new"))).isEqualTo(random(1));
  }

  @Test
  void anImageIsAdoptedOnlyOnceItsVolumeIsDrained() throws IOException {
    Path folder = filled("v");
    NewVolume adopting =
        new NewVolume(
            root.resolve("w"),
            List.of(
                new NewVolume.Tier(root.resolve("w0"), 128 << 10),
                new NewVolume.Tier(root.resolve("v2"), 0)),
            true,
            true,
            false,
            true,
            Map.of(),
            false,
            4096);
    assertThatThrownBy(() -> adopting.create(warning -> {}))
        .hasMessageContaining("may have newer data");
    try (Volume volume = Volume.open(folder)) {
      volume.detach(root.resolve("v0"), false);
      volume.detach(root.resolve("v1"), false);
    }
    adopting.create(warning -> {});
    assertThat(contentOf(root.resolve("w"))).isEqualTo(random(1));
    assertRefused(folder, "not the slowest tier");
  }

  @Test
  void aDetachedTierCanBeAttachedAgainAndAnOldFolderFindsIt() throws IOException {
    Path folder = filled("v");
    byte[] described = Files.readAllBytes(folder.resolve("volume.json"));
    try (Volume volume = Volume.open(folder)) {
      volume.detach(root.resolve("v0"), false);
      assertThatThrownBy(() -> volume.attach(new NewVolume.Tier(root.resolve("v2"), 0), 0, true))
          .hasMessageContaining("same device");
      volume.attach(new NewVolume.Tier(root.resolve("v0"), 0), 1, false);
      volume.write(0, ByteBuffer.wrap(random(3)));
    }
    Files.write(folder.resolve("volume.json"), described);
    assertThat(contentOf(folder)).isEqualTo(random(3));
    assertThat(VolumeConfig.read(folder).tiers().get(1).path()).endsWith("v0");
  }

  @Test
  void anOldFolderOfFormatOneIsRefused() throws IOException {
    unzip("/volume-1.zip");
    try (FileChannel fast =
        FileChannel.open(root.resolve("fast"), StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      // As one more opening would leave the label.
      ByteBuffer label = ByteBuffer.allocate(40);
      fast.read(label, 0);
      label.putLong(28, label.getLong(28) + 1).putInt(36, Checksum.of(label, 0, 36));
      fast.write(label.clear(), 0);
    }
    assertRefused(root, "map, which must be an old copy");
    VolumeFolder.relocate(root, List.of(), HomeTrust.TRUSTED, true);
    assertThat(contentOf(root)[4096]).isEqualTo((byte) 2);
  }

  /**
   * The fixture was killed with clean and dirty pages on its fast tier, after another tier was lost
   * with pages 60 and 61.
   */
  @Test
  void aVersionTwoVolumeOpensWhole() throws IOException {
    unzip("/volume-2.zip");
    VolumeFolder.rebuild(root, List.of(root.resolve("fast"), root.resolve("slow")), HomeTrust.NONE);
    try (Volume volume = Volume.open(root)) {
      assertThat(volume.lostRanges()).containsExactly(new Extent(60 * 4096, 2 * 4096));
      assertThat(volume.status().risk().dirtyLimit()).isEqualTo("50%");
      ByteBuffer content = ByteBuffer.allocate(60 * 4096);
      volume.read(0, content);
      assertThat(
              IntStream.range(0, content.capacity()).filter(at -> content.get(at) != at / 4096 + 1))
          .isEmpty();
    }
  }

  /**
   * The fixture was killed after all of it was written and flushed. Byte i is i / 4096 + 1, and the
   * slowest tier is masked.
   */
  @Test
  void aVersionThreeVolumeOpensWholeWithItsChecksums() throws IOException {
    unzip("/volume-3.zip");
    VolumeFolder.rebuild(root, List.of(root.resolve("fast"), root.resolve("slow")), HomeTrust.NONE);
    byte[] content = contentOf(root);
    assertThat(content).hasSize(256 << 10);
    assertThat(IntStream.range(0, content.length).filter(at -> content[at] != at / 4096 + 1))
        .isEmpty();
  }

  /** Pages of 64 KiB, killed with every third block of 1 MiB and 12 KiB written and flushed. */
  @Test
  void aVersionTwoVolumeOfLargePagesOpensWhole() throws IOException {
    unzip("/volume-2-large-pages.zip");
    VolumeFolder.rebuild(root, List.of(root.resolve("fast"), root.resolve("slow")), HomeTrust.NONE);
    try (Volume volume = Volume.open(root)) {
      assertThat(volume.status().pageBytes()).isEqualTo(64 << 10);
      assertThat(volume.status().tiers().get(0).dirtyPages()).isGreaterThan(8);
      ByteBuffer content = ByteBuffer.allocate(259 * 4096);
      volume.read(0, content);
      assertThat(
              IntStream.range(0, content.capacity())
                  .filter(at -> content.get(at) != (at / 4096 % 3 == 0 ? at / 4096 / 3 + 2 : 1)))
          .isEmpty();
    }
  }

  @Test
  void aHoleIsNeverReportedWhereDataIsOnAnyTier() throws IOException {
    Random random = new Random(5);
    try (Volume volume = Volume.open(create("v", false, false))) {
      volume.use("restless", Rig.restless(new Random(1)));
      assertThat(volume.zeroQuickly(0, SIZE)).isTrue();
      assertThat(volume.allocation(100, 5000, 9))
          .containsExactly(new BlockDevice.Region(5000, true));
      byte[] content = new byte[SIZE];
      long holes = 0;
      for (int round = 0; round < 60; round++) {
        int written = random.nextInt(SIZE);
        content[written] = 1;
        volume.write(written, ByteBuffer.wrap(content, written, 1));
        for (int at = 0; at < SIZE; ) {
          for (BlockDevice.Region region :
              volume.allocation(at, SIZE - at, 1 + random.nextInt(4))) {
            int length = (int) region.length();
            assertThat(!region.hole() || Zeros.isAllZero(ByteBuffer.wrap(content, at, length)))
                .isTrue();
            holes += region.hole() ? length : 0;
            at += length;
          }
        }
      }
      assertThat(holes).isGreaterThan(30L * SIZE);
    }
  }

  private void unzip(String fixture) throws IOException {
    try (ZipInputStream zip = new ZipInputStream(getClass().getResourceAsStream(fixture))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        Files.copy(zip, root.resolve(Path.of(entry.getName()).getFileName()));
      }
    }
  }

  /** The fixture was killed with pages in its journal; byte i of it is i / 4096 + 1. */
  @Test
  void aVersionOneVolumeOpensWhole() throws IOException {
    unzip("/volume-1.zip");
    VolumeFolder.relocate(root, List.of(), HomeTrust.TRUSTED, false);
    byte[] content = contentOf(root);
    assertThat(content).hasSize(256 << 10);
    assertThat(IntStream.range(0, content.length).filter(at -> content[at] != at / 4096 + 1))
        .isEmpty();
  }
}
