package io.tierwise.storage.trace.format;

/** What a row asks of the device. */
enum Op {
  READ,
  WRITE,
  DISCARD,
  OTHER
}
