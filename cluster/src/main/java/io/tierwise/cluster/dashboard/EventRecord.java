package io.tierwise.cluster.dashboard;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Map;
import java.util.zip.CRC32C;

/**
 * TensorFlow's {@code Event} message in a TFRecord frame. Its few fields are written here, since
 * the TensorFlow classes that come with ND4J lack it.
 */
final class EventRecord {
  private static final int VARINT = 0;
  private static final int FIXED64 = 1;
  private static final int BYTES = 2;
  private static final int FIXED32 = 5;

  private static final int EVENT_WALL_TIME = 1;
  private static final int EVENT_STEP = 2;
  private static final int EVENT_FILE_VERSION = 3;
  private static final int EVENT_SUMMARY = 5;
  private static final int EVENT_SESSION_LOG = 7;
  private static final int SUMMARY_VALUE = 1;
  private static final int VALUE_TAG = 1;
  private static final int VALUE_SIMPLE_VALUE = 2;
  private static final int SESSION_LOG_STATUS = 1;
  private static final int STATUS_START = 1;

  private EventRecord() {}

  static byte[] fileVersion(long timeMillis) {
    return frame(
        event(timeMillis, 0).bytes(EVENT_FILE_VERSION, "brain.Event:2".getBytes(UTF_8)).done());
  }

  /** Has TensorBoard forget what it has read from this step on. */
  static byte[] start(long timeMillis, long step) {
    byte[] log = new Message().varint(SESSION_LOG_STATUS, STATUS_START).done();
    return frame(event(timeMillis, step).bytes(EVENT_SESSION_LOG, log).done());
  }

  static byte[] scalars(long timeMillis, long step, Map<String, Double> values) {
    Message summary = new Message();
    values.forEach(
        (tag, value) ->
            summary.bytes(
                SUMMARY_VALUE,
                new Message()
                    .bytes(VALUE_TAG, tag.getBytes(UTF_8))
                    .single(VALUE_SIMPLE_VALUE, value.floatValue())
                    .done()));
    return frame(event(timeMillis, step).bytes(EVENT_SUMMARY, summary.done()).done());
  }

  /** The length and the data, each followed by its checksum. */
  static byte[] frame(byte[] data) {
    byte[] length = little(8).putLong(data.length).array();
    return little(16 + data.length)
        .put(length)
        .putInt(maskedCrc(length))
        .put(data)
        .putInt(maskedCrc(data))
        .array();
  }

  private static int maskedCrc(byte[] data) {
    CRC32C crc = new CRC32C();
    crc.update(data);
    return Integer.rotateRight((int) crc.getValue(), 15) + 0xa282ead8;
  }

  private static Message event(long timeMillis, long step) {
    return new Message().wide(EVENT_WALL_TIME, timeMillis / 1000.0).varint(EVENT_STEP, step);
  }

  private static ByteBuffer little(int bytes) {
    return ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** A protocol buffer. */
  private static final class Message {
    private final ByteArrayOutputStream out = new ByteArrayOutputStream();

    Message varint(int field, long value) {
      return key(field, VARINT).number(value);
    }

    Message single(int field, float value) {
      return key(field, FIXED32).raw(little(4).putFloat(value).array());
    }

    Message wide(int field, double value) {
      return key(field, FIXED64).raw(little(8).putDouble(value).array());
    }

    Message bytes(int field, byte[] value) {
      return key(field, BYTES).number(value.length).raw(value);
    }

    byte[] done() {
      return out.toByteArray();
    }

    private Message key(int field, int wireType) {
      return number(((long) field << 3) | wireType);
    }

    private Message number(long value) {
      long rest = value;
      for (; (rest >>> 7) != 0; rest >>>= 7) {
        out.write((int) (rest & 0x7f) | 0x80);
      }
      out.write((int) rest);
      return this;
    }

    private Message raw(byte[] bytes) {
      out.writeBytes(bytes);
      return this;
    }
  }
}
