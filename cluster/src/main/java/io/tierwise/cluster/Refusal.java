package io.tierwise.cluster;

/**
 * A request that the API will not carry out, with the HTTP status and the message to answer with.
 */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final int status;

  public Refusal(int status, String message) {
    super(message);
    this.status = status;
  }

  public int status() {
    return status;
  }
}
