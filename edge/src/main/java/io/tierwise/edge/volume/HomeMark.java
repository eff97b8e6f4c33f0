package io.tierwise.edge.volume;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tierwise.edge.BlockDevice;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.UserDefinedFileAttributeView;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.zip.CRC32C;

/**
 * Recognises a volume's slowest tier, which is a plain image and has no room for a label. A file
 * gets an extended attribute, or failing that is known by its inode; a block device is known by
 * what the kernel says is behind it. All of this opens the file, so it must be done before the file
 * is locked.
 */
final class HomeMark {
  private static final String ATTRIBUTE = "tierwise.volume";
  private static final List<String> BLOCK_IDENTITIES =
      List.of(
          "loop/backing_file",
          "dm/uuid",
          "md/uuid",
          "wwid",
          "device/wwid",
          "serial",
          "start",
          "../wwid",
          "../device/wwid",
          "../serial");
  private static final int PRINT_PAGES = 32;

  private HomeMark() {}

  /** Marks the tier as this volume's where that is possible, and returns how to recognise it. */
  static String put(Path path, UUID volume) throws IOException {
    try {
      if (Files.isRegularFile(path)) {
        attributes(path).write(ATTRIBUTE, UTF_8.encode(volume.toString()));
        return "label:" + volume;
      }
    } catch (IOException | UnsupportedOperationException noAttributes) {
      // FUSE and others make up inode numbers on each mount.
      return Files.getFileStore(path).type().startsWith("fuse") ? "none" : inode(path);
    }
    return block(path);
  }

  static boolean matches(Path path, String mark) throws IOException {
    return switch (mark.replaceFirst("(?s):.*", "")) {
      case "label" -> mark.equals("label:" + owner(path).orElse(""));
      case "inode" -> mark.equals(inode(path));
      case "block" -> mark.equals(block(path));
      default -> true;
    };
  }

  /** The volume that a file is marked as belonging to. */
  static Optional<String> owner(Path path) {
    try {
      ByteBuffer value = ByteBuffer.allocate(64);
      attributes(path).read(ATTRIBUTE, value);
      return Optional.of(UTF_8.decode(value.flip()).toString());
    } catch (IOException | UnsupportedOperationException unmarked) {
      return Optional.empty();
    }
  }

  /**
   * A checksum of pages spread over the tier, which notices most changes made while it was stopped.
   */
  static long fingerprint(Device home, long pages) throws IOException {
    CRC32C checksum = new CRC32C();
    ByteBuffer page = BlockDevice.alignedBuffer(Device.PAGE);
    for (int sample = 0; sample < PRINT_PAGES; sample++) {
      home.read(pages * sample / PRINT_PAGES * Device.PAGE, page.clear());
      checksum.update(page.flip());
    }
    return checksum.getValue();
  }

  private static String inode(Path path) throws IOException {
    return "inode:" + Files.getAttribute(path, "unix:ino");
  }

  private static String block(Path path) throws IOException {
    Path kernel =
        Path.of("/sys/class/block").resolve(String.valueOf(path.toRealPath().getFileName()));
    StringBuilder mark = new StringBuilder("block:");
    for (String name : BLOCK_IDENTITIES) {
      try {
        mark.append(Files.readString(kernel.resolve(name)).strip());
      } catch (IOException notThisKindOfDevice) {
        mark.append('-');
      }
    }
    return mark.toString();
  }

  private static UserDefinedFileAttributeView attributes(Path path) throws IOException {
    UserDefinedFileAttributeView view =
        Files.getFileAttributeView(path, UserDefinedFileAttributeView.class);
    if (view == null) {
      throw new IOException("no extended attributes");
    }
    return view;
  }
}
