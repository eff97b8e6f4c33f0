package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SecurityTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void strangersAreRefusedAndTold() throws IOException {
    Run other = sandbox.start("certs", "create", "theirs", "--host", "127.0.0.1");
    sandbox.run("certs", "create", "ours", "--host", "127.0.0.1").succeeded();
    other.succeeded();
    NodeProcess learner =
        NodeProcess.of(
            sandbox.start(
                "node",
                "--role=learner",
                "--port=0",
                "--http-port=0",
                "--certs=ours/hosts/127.0.0.1"));
    Run foreign =
        sandbox.start(
            "node",
            "--role=environment",
            "--join",
            learner.address(),
            "--certs=theirs/hosts/127.0.0.1");
    sandbox
        .tool(
            "openssl",
            "verify",
            "-x509_strict",
            "-verify_ip",
            "127.0.0.1",
            "-CAfile",
            "ours/admin/ca-cert.pem",
            "ours/hosts/127.0.0.1/node-cert.pem")
        .succeeded();

    sandbox.set("TIERWISE_URL", learner.url());
    sandbox.run("job", "list", "--ca=ours/admin/ca-cert.pem").refused(2, "needs a token");
    // A flag goes before the variable.
    sandbox.set("TIERWISE_CREDENTIALS", "ours/read-only");
    sandbox
        .run("job", "list", "--token-file=theirs/admin/token")
        .refused(2, "not one of this cluster's");
    sandbox.write("a.csv", "1,h,0,Read,0,4096,0\n2,h,0,Write,8192,4096,0\n");
    sandbox.write("job.yaml", "trace: a.csv");
    sandbox.run("job", "submit", "job.yaml").refused(2, "read-only");

    foreign.awaitErr("Cannot join \\S+ its certificate and this node's are from different");
    assertThat(sandbox.run("cluster", "status", "--json").succeeded().json().get("members"))
        .hasSize(1);
    assertThat(learner.run().err() + foreign.err()).doesNotContain("tierwise_", "PRIVATE KEY");
  }
}
