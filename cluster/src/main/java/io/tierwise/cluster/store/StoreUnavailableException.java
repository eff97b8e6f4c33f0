package io.tierwise.cluster.store;

/** The job store did not answer. A write that ends so may or may not have been made. */
public final class StoreUnavailableException extends RuntimeException {
  private static final long serialVersionUID = 1;

  StoreUnavailableException(StoreAddress address, String reason) {
    super("the job store " + address + " is unavailable: " + reason);
  }
}
