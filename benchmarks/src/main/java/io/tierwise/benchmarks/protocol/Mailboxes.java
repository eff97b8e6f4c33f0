package io.tierwise.benchmarks.protocol;

import akka.dispatch.Envelope;
import akka.dispatch.MailboxType;
import akka.dispatch.MessageQueue;
import akka.dispatch.UnboundedMailbox;
import com.typesafe.config.Config;
import scala.Option;

/** Makes every actor's mailbox, so that the {@link Stage} sees each message before it arrives. */
public final class Mailboxes implements MailboxType {
  /** One actor's. */
  @SuppressWarnings("serial") // It is never serialised.
  static final class Queue extends UnboundedMailbox.MessageQueue {
    final akka.actor.ActorPath path;
    private final Stage stage;

    Queue(akka.actor.ActorPath path, Stage stage) {
      this.path = path;
      this.stage = stage;
    }

    @Override
    public void enqueue(akka.actor.ActorRef receiver, Envelope envelope) {
      if (stage.admits(receiver, envelope.message(), size())) {
        super.enqueue(receiver, envelope);
      }
    }
  }

  /** Akka calls this. */
  public Mailboxes(akka.actor.ActorSystem.Settings settings, Config config) {}

  @Override
  public MessageQueue create(
      Option<akka.actor.ActorRef> owner, Option<akka.actor.ActorSystem> system) {
    return new Queue(
        owner.get().path(), system.get().settings().setup().get(Stage.class).orElseThrow());
  }
}
