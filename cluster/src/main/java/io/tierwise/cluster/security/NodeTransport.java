package io.tierwise.cluster.security;

import akka.actor.BootstrapSetup;
import akka.actor.setup.ActorSystemSetup;
import akka.remote.artery.tcp.SSLEngineProvider;
import akka.remote.artery.tcp.SSLEngineProviderSetup;
import com.typesafe.config.Config;
import com.typesafe.config.ConfigValueFactory;
import io.tierwise.storage.internal.Internal;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLSession;
import org.jspecify.annotations.Nullable;
import scala.Option;

/** Mutual TLS between nodes. Keys never enter Akka's configuration. Called on Akka's threads. */
public final class NodeTransport {
  private NodeTransport() {}

  /** How to start an actor system with this configuration: over TLS if there are certificates. */
  public static ActorSystemSetup setup(Config config, @Nullable NodeCertificates certificates) {
    if (certificates == null) {
      return ActorSystemSetup.create(BootstrapSetup.create(config));
    }
    return ActorSystemSetup.create(
        BootstrapSetup.create(
            config.withValue(
                "akka.remote.artery.transport", ConfigValueFactory.fromAnyRef("tls-tcp"))),
        SSLEngineProviderSetup.create(system -> new Engines(certificates)));
  }

  /** For a connection from another node, which must show a certificate. */
  @Internal
  public static SSLEngine accepting(NodeCertificates certificates) {
    SSLEngine engine = certificates.context().createSSLEngine();
    engine.setUseClientMode(false);
    engine.setSSLParameters(NodeCertificates.accepting());
    return engine;
  }

  /** For a connection to another node, whose certificate must name the host. */
  @Internal
  public static SSLEngine dialling(NodeCertificates certificates, String host, int port) {
    SSLEngine engine = certificates.context().createSSLEngine(host, port);
    engine.setUseClientMode(true);
    engine.setSSLParameters(NodeCertificates.dialling());
    return engine;
  }

  private record Engines(NodeCertificates certificates) implements SSLEngineProvider {
    @Override
    public SSLEngine createServerSSLEngine(String host, int port) {
      return accepting(certificates);
    }

    @Override
    public SSLEngine createClientSSLEngine(String host, int port) {
      return dialling(certificates, host, port);
    }

    /** The handshake has checked all there is. */
    @Override
    public Option<Throwable> verifyClientSession(String host, SSLSession session) {
      return Option.empty();
    }

    @Override
    public Option<Throwable> verifyServerSession(String host, SSLSession session) {
      return Option.empty();
    }
  }
}
