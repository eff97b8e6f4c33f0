package io.tierwise.e2e;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ClusterErrorsTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void badJobIsRefusedBeforeAnythingStarts() throws Exception {
    sandbox.write("job.yaml", "trace: a.csv\nenviroments: 2\n");
    sandbox.run("train", "job.yaml").refused(2, "job.yaml line 2", "did you mean 'environments'");
    sandbox.run("job", "submit", "none.yaml").refused(2, "none.yaml: no such file");
    sandbox.run("train", "--policy=lru").refused(2, "--policy: lru does not learn");
    sandbox.run("train", "--out=missing/a.policy").refused(2, "does not exist");
  }

  @Test
  void busyPortIsNamedWithTheFlagThatChangesIt() throws Exception {
    try (ServerSocket busy = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      int port = busy.getLocalPort();
      sandbox
          .run("node", "--role=learner", "--port", port, "--http-port=0")
          .refused(2, ":" + port, "--port");
      sandbox
          .run("node", "--role=learner", "--port=0", "--http-port", port)
          .refused(2, ":" + port, "--http-port");
      sandbox
          .run("cluster", "up", "--port=0", "--http-port", port)
          .refused(2, ":" + port, "--http-port");
    }
  }

  @Test
  void unreachableClusterIsAFailureNotBadInput() throws Exception {
    // Bound but not listening, so that nothing else can answer on it.
    try (Socket closed = new Socket()) {
      closed.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
      String url = "http://127.0.0.1:" + closed.getLocalPort();
      sandbox.run("job", "list", "--url", url).refused(1, "cannot reach a cluster at " + url);
      sandbox.run("cluster", "status", "--url", url).refused(1, "cannot reach a cluster at " + url);
    }
  }
}
