package io.tierwise.edge.volume;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.tierwise.edge.device.Device;
import io.tierwise.edge.device.Zeros;
import io.tierwise.edge.format.HomeIdentity;
import io.tierwise.edge.format.TierLabel;
import io.tierwise.edge.format.VolumeConfig;
import io.tierwise.edge.format.VolumeStorage;
import io.tierwise.edge.media.FormatOne;
import io.tierwise.edge.media.TierSet;
import io.tierwise.edge.media.VolumeFiles;
import io.tierwise.storage.device.Caching;
import io.tierwise.storage.device.Hss;
import io.tierwise.storage.device.PageSize;
import io.tierwise.storage.input.BadInputException;
import io.tierwise.storage.input.Bytes;
import io.tierwise.storage.input.Fields;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A volume to be created. Every tier is checked before any is written, and a creation that is
 * killed can be run again.
 *
 * @param adopt keep the slowest tier's data as the volume's content
 * @param force overwrite tiers that hold data
 * @param caching those {@link Caching} settings that the user chose, by their keys
 * @param acceptOldData adopt an image although its volume may have newer data elsewhere
 * @param pageBytes the size of its pages, or zero to choose it by the size of the faster tiers
 */
public record NewVolume(
    Path folder,
    List<Tier> tiers,
    boolean adopt,
    boolean force,
    boolean scratch,
    boolean cleanCopies,
    Map<String, String> caching,
    boolean acceptOldData,
    int pageBytes) {
  private static final String UNFINISHED = "unfinished-";

  /** A file or block device, and how much of it to use; zero for all of one that exists. */
  public record Tier(Path path, long bytes) {
    /** Parses {@code PATH:SIZE} or {@code PATH}. A path may hold colons of its own. */
    public static Tier parse(String text) {
      int colon = text.lastIndexOf(':');
      if (colon < 0 || Files.exists(Path.of(text))) {
        return new Tier(Path.of(text), 0);
      }
      return new Tier(
          Path.of(text.substring(0, colon)), Math.max(1, Bytes.parse(text.substring(colon + 1))));
    }
  }

  public NewVolume {
    tiers = List.copyOf(tiers);
    caching = Map.copyOf(caching);
    if (tiers.size() < 2 || tiers.size() > Hss.LIMIT_TIERS) {
      throw new BadInputException(
          "a volume has 2 to " + Hss.LIMIT_TIERS + " tiers, not " + tiers.size());
    } else if (adopt && scratch) {
      throw new BadInputException("a scratch volume gets overwritten, so it cannot adopt an image");
    } else if (pageBytes != 0) {
      checkPageSize(pageBytes);
    }
  }

  /** Returns a size if pages can have it. */
  public static int checkPageSize(long bytes) {
    if (!PageSize.isValid(bytes)) {
      throw new BadInputException(
          "a page's size is a power of two from 4KiB to 1MiB, such as 64KiB");
    }
    return (int) bytes;
  }

  /** Whether the folder holds the very volume that {@link #create} would make. */
  public boolean exists() throws IOException {
    if (unfinished().isPresent() || !Files.exists(folder.resolve(VolumeConfig.FILE))) {
      return false;
    }
    VolumeConfig found = VolumeConfig.read(folder);
    return found.tiers().size() == tiers.size()
        && IntStream.range(0, tiers.size())
            .allMatch(at -> isSame(tiers.get(at), found.tiers().get(at)))
        && found.scratch() == scratch
        && found.cleanCopies() == cleanCopies
        && (pageBytes == 0 || pageBytes == found.pageBytes())
        && found.with(caching).caching().equals(found.caching());
  }

  private boolean isSame(Tier asked, VolumeConfig.Tier found) {
    Path path = folder.resolve(found.path()).toAbsolutePath().normalize();
    return path.equals(asked.path().toAbsolutePath().normalize())
        && (asked.bytes() == 0 || asked.bytes() / Device.PAGE * Device.PAGE == found.bytes());
  }

  public VolumeConfig create(Consumer<String> warnings) throws IOException {
    Optional<UUID> earlier = unfinished();
    if (earlier.isEmpty()
        && (Files.exists(folder.resolve(VolumeConfig.FILE))
            || Files.exists(folder.resolve(FormatOne.MAP)))) {
      throw new BadInputException(
          folder + ": already holds a volume, with other tiers or settings");
    }
    refuseAnothersAddressFile();
    UUID id = earlier.orElseGet(UUID::randomUUID);
    try (VolumeFiles files = VolumeFiles.ofNewFolder(folder)) {
      List<TierCandidate> candidates = new ArrayList<>();
      try {
        for (int tier = 0; tier < tiers.size(); tier++) {
          candidates.add(candidate(files, tier, id, warnings));
        }
        int chosen = choosePageSize(candidates.subList(0, candidates.size() - 1));
        // From here the tiers are marked with the id, by which a second attempt knows its own work.
        files.openMetadata(unfinished(id));
        files.delete(VolumeConfig.FILE);
        VolumeConfig config = format(files, id, candidates, chosen);
        if (!config.caching().equals(VolumeConfig.DEFAULT_CACHING.with(Fields.of("", caching)))) {
          warnings.accept(
              "a faster tier is in memory and will not survive a reboot, so the volume writes"
                  + " through; --mode write-back overrides that");
        }
        Zeros.write(files.openMetadata(VolumeFiles.ADDRESS), 0, Device.PAGE);
        files.describe(config);
        files.delete(unfinished(id));
        return config;
      } catch (IOException | RuntimeException e) {
        files.undo();
        throw e;
      }
    }
  }

  /** The name of the file that marks a creation as unfinished. */
  static String unfinished(UUID volume) {
    return UNFINISHED + volume;
  }

  /** Other programs have a file of that name too. */
  private void refuseAnothersAddressFile() throws IOException {
    Path file = folder.resolve(VolumeFiles.ADDRESS);
    if (Files.exists(file)
        && !Files.readString(file, ISO_8859_1).matches("(?s)[\\s\\x00]*|\\{\"port\":.*")) {
      throw new BadInputException(
          file + ": is not a volume's, and would be overwritten; give a new folder");
    }
  }

  private Optional<UUID> unfinished() throws IOException {
    if (!Files.isDirectory(folder)) {
      return Optional.empty();
    }
    try (Stream<Path> files = Files.list(folder)) {
      return files
          .map(file -> String.valueOf(file.getFileName()))
          .filter(
              name ->
                  name.matches(UNFINISHED + "\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}"))
          .map(name -> UUID.fromString(name.substring(UNFINISHED.length())))
          .findFirst();
    }
  }

  private int choosePageSize(List<TierCandidate> faster) {
    LongSummaryStatistics sizes =
        faster.stream().mapToLong(candidate -> candidate.bytes).summaryStatistics();
    int chosen = pageBytes != 0 ? pageBytes : PageSize.forTiers(sizes.getSum(), sizes.getMin());
    faster.forEach(candidate -> TierCandidate.checkPages(chosen, candidate, sizes.getSum()));
    return chosen;
  }

  private TierCandidate candidate(
      VolumeStorage storage, int tier, UUID id, Consumer<String> warnings) throws IOException {
    boolean home = tier == tiers.size() - 1;
    TierCandidate candidate =
        new TierCandidate(
            storage,
            tiers.get(tier),
            !home
                ? TierCandidate.Use.FASTER
                : adopt ? TierCandidate.Use.ADOPTED : TierCandidate.Use.HOME);
    if (home && adopt) {
      checkImage(candidate, id, warnings);
    } else if (!force && candidate.holdsData(id)) {
      throw new BadInputException(
          candidate.name
              + ": holds data; pass "
              + (home ? "--adopt to keep it, or " : "")
              + "--force to overwrite it");
    }
    return candidate;
  }

  private void checkImage(TierCandidate image, UUID id, Consumer<String> warnings)
      throws IOException {
    Optional<String> owner = HomeIdentity.owner(image.device);
    if (!force && TierLabel.read(image.device).isPresent()) {
      throw new BadInputException(
          image.name + ": is a faster tier of another volume, not an image");
    } else if (!acceptOldData && !owner.equals(Optional.of(id.toString()))) {
      UndrainedImage.refuse(image.device, image.name);
    }
    long unused = image.device.sizeBytes() - image.bytes;
    if (unused > 0) {
      warnings.accept(
          image.name
              + ": its last "
              + unused
              + " bytes are no whole block of 4 KiB, and are left out");
    }
  }

  /** Other volumes' labels are removed first, so that none of those is served half erased. */
  private VolumeConfig format(
      VolumeStorage storage, UUID id, List<TierCandidate> candidates, int chosenPageBytes)
      throws IOException {
    TierCandidate home = candidates.get(candidates.size() - 1);
    for (TierCandidate faster : candidates.subList(0, candidates.size() - 1)) {
      faster.clear(id, chosenPageBytes);
    }
    // Marked as holding all data from the start, so that it can be adopted again if this fails.
    HomeIdentity.put(home.device, id, new HomeIdentity.State(true, 0, 0, storage.boot()), false);
    String mark = HomeIdentity.put(home.device, id);
    home.device.restrict(!adopt);
    if (adopt) {
      UndrainedImage.unmask(home.device, home.name);
    } else {
      home.resize();
      Zeros.erase(home.device, home.name, 0, home.bytes);
    }

    List<VolumeConfig.Tier> described = new ArrayList<>();
    for (TierCandidate candidate : candidates) {
      described.add(candidate.measure("tier" + described.size()));
    }
    List<Device> raw = candidates.stream().map(candidate -> candidate.device).toList();
    VolumeConfig config =
        VolumeConfig.create(id, described, scratch, cleanCopies, mark, chosenPageBytes)
            .with(caching)
            .safeFor(raw.stream().limit(raw.size() - 1L));
    List<long[]> cells = config.layout().slots().stream().map(long[]::new).toList();
    TierSet.create(storage, config, raw, cells, Volume.clock());
    return config;
  }
}
