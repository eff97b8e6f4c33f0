package io.tierwise.cluster.internal.link;

import akka.NotUsed;
import akka.actor.typed.ActorSystem;
import akka.stream.TLSClosing;
import akka.stream.TLSProtocol;
import akka.stream.javadsl.BidiFlow;
import akka.stream.javadsl.Flow;
import akka.stream.javadsl.Keep;
import akka.stream.javadsl.Sink;
import akka.stream.javadsl.Source;
import akka.stream.javadsl.TLS;
import akka.stream.javadsl.Tcp;
import akka.util.ByteString;
import io.tierwise.actors.internal.tunnel.Tunnel;
import io.tierwise.cluster.NodeSettings;
import io.tierwise.cluster.security.NodeCertificates;
import io.tierwise.cluster.security.NodeTransport;
import io.tierwise.storage.input.BadInputException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLEngine;
import org.jspecify.annotations.Nullable;

/**
 * A node's port for other nodes. An environment node begins with one byte that says whether TLS
 * follows, is answered with the same, and gets a {@link Tunnel}. Anything else is another learner,
 * and is passed on as it is to Akka's remoting, which listens on loopback.
 */
@SuppressWarnings("serial") // Akka's functions are serializable, but none is ever sent.
public final class Door {
  private static final byte PLAIN = 'p';
  private static final byte SECURE = 's';
  private static final int LIMIT_CONNECTIONS = 2 * Attendance.LIMIT_ENVIRONMENTS;
  private static final Duration CONNECTING = Duration.ofSeconds(3);

  private final ActorSystem<?> system;
  private final @Nullable NodeCertificates certificates;
  private final byte mark;

  public Door(ActorSystem<?> system, @Nullable NodeCertificates certificates) {
    this.system = system;
    this.certificates = certificates;
    mark = certificates == null ? PLAIN : SECURE;
  }

  /** Whether this is the first byte of an answer from a node that takes tunnels. */
  static boolean isMark(int first) {
    return first == PLAIN || first == SECURE;
  }

  /** Listens until the system ends, and returns the port. */
  public int open(String host, int port, OptionalInt remotingPort, Supplier<Tunnel.Party> parties) {
    AtomicInteger tunnels = new AtomicInteger();
    Flow<ByteString, ByteString, NotUsed> handler =
        Flow.<ByteString>create()
            .initialTimeout(Tunnel.SILENCE)
            .flatMapPrefix(
                1,
                prefix -> {
                  ByteString first = prefix.iterator().next();
                  Flow<ByteString, ByteString, NotUsed> all =
                      Flow.<ByteString>create().prepend(Source.single(first));
                  return isMark(first.head())
                      ? all.via(answer(first.head(), tunnels, parties))
                      : all.via(relay(remotingPort.orElseThrow()));
                });
    try {
      return Tcp.get(system)
          .bind(host, port, LIMIT_CONNECTIONS, List.of(), true, Optional.empty())
          .to(Sink.foreach(connection -> connection.handleWith(handler, system)))
          .run(system)
          .toCompletableFuture()
          .join()
          .localAddress()
          .getPort();
    } catch (CompletionException e) {
      throw new BadInputException(
          "cannot listen on " + host + ":" + port + "; choose another with --port", e);
    }
  }

  /** Ends when it is connected. {@code firstByte} is told how the answer begins. */
  CompletionStage<?> knock(String address, Tunnel.Party party, IntConsumer firstByte) {
    String host = address.substring(0, address.lastIndexOf(':'));
    int port = Integer.parseInt(address.substring(host.length() + 1));
    return connect(InetSocketAddress.createUnresolved(host, port))
        .joinMat(
            marked(party, own -> NodeTransport.dialling(own, host, port), firstByte), Keep.left())
        .run(system);
  }

  private interface Engine {
    SSLEngine of(NodeCertificates certificates);
  }

  private Flow<ByteString, ByteString, NotUsed> answer(
      byte theirs, AtomicInteger tunnels, Supplier<Tunnel.Party> parties) {
    if (theirs != mark || tunnels.get() >= LIMIT_CONNECTIONS) {
      return Flow.fromSinkAndSourceCoupled(Sink.ignore(), Source.single(ByteString.fromInts(mark)));
    }
    tunnels.incrementAndGet();
    return marked(parties.get(), NodeTransport::accepting, first -> {})
        .watchTermination(
            (nothing, ended) -> {
              var unused = ended.whenComplete((done, failure) -> tunnels.decrementAndGet());
              return nothing;
            });
  }

  private Flow<ByteString, ByteString, NotUsed> relay(int port) {
    return Flow.<ByteString>create()
        .via(connect(InetSocketAddress.createUnresolved(NodeSettings.LOOPBACK, port)));
  }

  private Flow<ByteString, ByteString, CompletionStage<Tcp.OutgoingConnection>> connect(
      InetSocketAddress address) {
    return Tcp.get(system)
        .outgoingConnection(
            address, Optional.empty(), List.of(), true, Optional.of(CONNECTING), Optional.empty());
  }

  private Flow<ByteString, ByteString, NotUsed> marked(
      Tunnel.Party party, Engine engine, IntConsumer firstByte) {
    Flow<ByteString, ByteString, NotUsed> tunnel = Tunnel.start(system, party);
    NodeCertificates own = certificates;
    AtomicBoolean begun = new AtomicBoolean();
    return Flow.<ByteString>create()
        .map(
            bytes -> {
              if (begun.getAndSet(true)) {
                return bytes;
              }
              firstByte.accept(bytes.head());
              if (bytes.head() != mark) {
                throw new IOException("the other end speaks something else");
              }
              return bytes.drop(1);
            })
        .filter(ByteString::nonEmpty)
        .via(own == null ? tunnel : tunnel.join(tls(() -> engine.of(own))))
        .prepend(Source.single(ByteString.fromInts(mark)));
  }

  private static BidiFlow<ByteString, ByteString, ByteString, ByteString, NotUsed> tls(
      Supplier<SSLEngine> engine) {
    return BidiFlow.fromFlows(
            Flow.<ByteString>create().<TLSProtocol.SslTlsOutbound>map(TLSProtocol.SendBytes::new),
            Flow.<TLSProtocol.SslTlsInbound>create()
                .collectType(TLSProtocol.SessionBytes.class)
                .map(TLSProtocol.SessionBytes::bytes))
        .atop(TLS.create(engine, TLSClosing.eagerClose()));
  }
}
