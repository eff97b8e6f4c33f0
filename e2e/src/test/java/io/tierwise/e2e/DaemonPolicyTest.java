package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.StandardCopyOption;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** What a daemon does with the policy files that it is given. */
class DaemonPolicyTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @BeforeEach
  void prepare() throws IOException {
    Daemon.createVolume(sandbox, "slow.img");
    sandbox.run("policy", "export", "pretrained", "--out=good.policy").succeeded();
    Files.copy(sandbox.file("good.policy"), sandbox.file("p.policy"));
  }

  @Test
  void everyTrainedPolicyHasAGuardUnlessItIsTurnedOff() throws Exception {
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock --policy=p.policy");
    assertThat(daemon.status().at("/guard/decider").asText()).isEqualTo("learned");

    assertThat(isGuardedUnder("lru")).isFalse();
    assertThat(isGuardedUnder("pretrained")).isTrue();
    assertThat(isGuardedUnder("good.policy --set=guard=off")).isFalse();
    assertThat(isGuardedUnder("good.policy")).isTrue();
    daemon.stop();
  }

  @Test
  void noBadFileEndsReloading() throws Exception {
    sandbox.javaOptions("-Xmx256m");
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock --policy=p.policy --guard");

    sandbox.write("next", "{\"content\":[" + "{},".repeat(5_000_000) + "{}]}");
    replacePolicy();
    daemon.run().awaitErr("Keeping the policy in use: .*values are too many");
    sandbox.tool("mkfifo", "next").succeeded();
    replacePolicy();
    daemon.run().awaitErr("Keeping the policy in use: .*is not an ordinary file");
    Files.copy(sandbox.file("good.policy"), sandbox.file("next"));
    replacePolicy();
    daemon.run().awaitErr("Loaded the new");

    assertThat(daemon.status().at("/guard/decider").asText()).isEqualTo("learned");
    daemon.stop();
  }

  private void replacePolicy() throws IOException {
    Files.move(sandbox.file("next"), sandbox.file("p.policy"), StandardCopyOption.ATOMIC_MOVE);
  }

  private boolean isGuardedUnder(String policy) throws IOException {
    return sandbox
        .run((Object[]) ("volume policy volume --json " + policy).split(" "))
        .succeeded()
        .json()
        .hasNonNull("guard");
  }

  @Test
  void whatAHostHasLearnedSurvivesARestartAndCanBeExported() throws Exception {
    String export = "volume export-policy volume --out=";
    sandbox
        .run((Object[]) (export + "first.policy").split(" "))
        .refused(2, "no policy has learned anything");
    Daemon first = Daemon.serve(sandbox, "--socket=nbd.sock");
    first.fio("--bs=4k --size=16m").succeeded();
    first.stop();
    sandbox.run((Object[]) (export + "first.policy").split(" ")).succeeded();

    // With no traffic, a daemon that had resumed saves what it began with, and any other saves
    // nothing.
    Daemon second = Daemon.serve(sandbox, "--socket=nbd.sock");
    Files.delete(sandbox.file("volume/adapted.policy"));
    second.stop();
    sandbox.run((Object[]) (export + "second.policy").split(" ")).succeeded();

    assertThat(sandbox.file("second.policy")).hasSameBinaryContentAs(sandbox.file("first.policy"));
    Daemon.serve(sandbox, "--socket=nbd.sock --policy=second.policy").stop();
  }
}
