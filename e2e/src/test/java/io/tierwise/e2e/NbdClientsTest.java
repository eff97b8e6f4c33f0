package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class NbdClientsTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  @Test
  void realClientsReadBackWhatTheyWroteWhilePagesMove() throws Exception {
    Daemon.createVolume(sandbox, "slow.img");
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock --policy=lru");
    JsonNode export =
        sandbox.tool("nbdinfo", "--json", daemon.uri()).succeeded().json().at("/exports/0");
    assertThat(export.path("export-size").asLong()).isEqualTo(64 << 20);
    for (String feature :
        List.of("flush", "fua", "trim", "zero", "multi_conn", "cache", "fast_zero", "df")) {
      assertThat(export.path("can_" + feature).asBoolean()).as(feature).isTrue();
    }
    sandbox.tool("nbdinfo", "--list", daemon.uri()).succeeded();

    daemon.fio("--bs=4k --size=4m --numjobs=2 --offset_increment=4m --fsync=200").succeeded();
    daemon.fio("--bsrange=700-90000 --bs_unaligned --size=8m").succeeded();
    daemon
        .qemuIo(
            "write -P 7 4093 32M",
            "write -z 5000 70001",
            "read -P 7 4093 907",
            "read -P 0 5000 70001",
            "read -P 7 75001 31M")
        .succeeded();

    // nbdcopy sends the image's empty stretches as WRITE_ZEROES, here over earlier data.
    byte[] image = Arrays.copyOf(Daemon.noise(12 << 20), 64 << 20);
    Arrays.fill(image, 3_000_001, 5_000_003, (byte) 0);
    Files.write(sandbox.file("source.img"), image);
    sandbox.tool("nbdcopy", "--flush", "source.img", daemon.uri()).succeeded();
    compare("source.img", daemon.uri());
    daemon.movedPages();
    daemon.stop();
    assertThat(sandbox.file("nbd.sock")).doesNotExist();

    sandbox.run("volume", "drain", "volume").succeeded();
    compare("source.img", "slow.img");
  }

  @Test
  void realClientsSkipTheHolesAndMissNoDirtyPage() throws Exception {
    Daemon.createVolume(sandbox, "slow.img");
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock --policy=lru --clean-after=never");
    // -n asks for a fast zero, and -u lets it punch.
    daemon.qemuIo("write -z -u -n 0 64M", "write -P 7 8M 2M", "write -P 8 40M 4k").succeeded();
    assertThat(
            sandbox
                .tool("nbdinfo", "--map", daemon.uri())
                .succeeded()
                .out()
                .lines()
                .map(line -> line.strip().replaceAll(" +", " "))
                .filter(line -> line.endsWith(" 0 data")))
        .containsExactly("8388608 2097152 0 data", "41943040 4096 0 data");
    sandbox
        .tool("qemu-img", "convert", "-f", "raw", "-O", "raw", daemon.uri(), "copy.img")
        .succeeded();
    byte[] image = new byte[64 << 20];
    Arrays.fill(image, 8 << 20, 10 << 20, (byte) 7);
    Arrays.fill(image, 40 << 20, (40 << 20) + 4096, (byte) 8);
    assertThat(Arrays.mismatch(Files.readAllBytes(sandbox.file("copy.img")), image)).isEqualTo(-1);
  }

  @Test
  void largePagesServeSmallRequestsAcrossAKillAndDrainToAPlainImage() throws Exception {
    String create =
        "volume create volume --tier=fast.img:4MiB --tier=slow.img:65540KiB --page-size=";
    sandbox.run((Object[]) (create + "48KiB").split(" ")).refused(2, "power of two");
    sandbox.run((Object[]) (create + "1MiB").split(" ")).refused(2, "needs at least 16 MiB");
    assertThat(sandbox.run((Object[]) (create + "64KiB").split(" ")).succeeded().out())
        .contains("With pages of 64 KiB it needs");
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock --pin=32M:100K:0");
    daemon.fio("--bsrange=700-90000 --bs_unaligned --size=8m").succeeded();
    daemon.qemuIo("write -P 7 32772K 4K", "write -P 8 64M 4K", "flush").succeeded();
    assertThat(daemon.status().path("pageBytes").asInt()).isEqualTo(64 << 10);
    sandbox.tool("nbdcopy", daemon.uri(), "before.img").succeeded();
    daemon.kill();
    sandbox.run("volume", "check", "volume").succeeded();
    sandbox.run("volume", "drain", "volume").succeeded();
    compare("before.img", "slow.img");
    sandbox
        .tool(
            "qemu-io",
            "-f",
            "raw",
            "-c",
            "read -P 7 32772K 4K",
            "-c",
            "read -P 8 64M 4K",
            "slow.img")
        .succeeded();
  }

  @Test
  void pinnedRangesStayOnTheirTiersWhateverThePolicyWants() throws Exception {
    Daemon.createVolume(sandbox, "slow.img");
    Daemon daemon =
        Daemon.serve(sandbox, "--socket=nbd.sock --policy=lru --pin=32M:64K:0 --pin=40M:64K:1");
    daemon.qemuIo("write -P 7 32M 64K", "write -P 8 36M 64K").succeeded();
    daemon.fio("--bs=4k --size=8m").succeeded();
    daemon.qemuIo("write -P 9 40M 64K", "write -P 10 44M 64K", "flush").succeeded();

    // Under lru a write reaches the slow tier only when it is evicted.
    byte[] slow = Files.readAllBytes(sandbox.file("slow.img"));
    assertThat(new byte[] {slow[32 << 20], slow[36 << 20], slow[40 << 20], slow[44 << 20]})
        .containsExactly(0, 8, 9, 0);
    daemon.qemuIo("read -P 7 32M 64K", "read -P 9 40M 64K").succeeded();
    daemon.stop();
  }

  @Test
  void policySwapsAndADrainDoNotDisturbAVerifyingClient() throws Exception {
    // The stored policy was trained for three tiers.
    sandbox
        .run(
            "volume",
            "create",
            "volume",
            "--tier=fast.img:1MiB",
            "--tier=middle.img:2MiB",
            "--tier=slow.img:64MiB")
        .succeeded();
    Files.copy(
        Sandbox.ROOT.resolve("policies/src/test/resources/version-1.policy"),
        sandbox.file("learned.policy"));
    sandbox.write("bad.policy", "{\"format\": \"tierwise-pol");
    Daemon daemon = Daemon.serve(sandbox, "--socket=nbd.sock --policy=lru");
    daemon.qemuIo("write -P 9 32M 512k").succeeded();
    Run load = daemon.fio("--bs=4k --size=8m --time_based --runtime=600 --rate_iops=3000");
    Run.eventually().until(() -> daemon.status().path("evictions").asLong() > 0);

    sandbox.run("volume", "policy", "volume", "learned.policy").succeeded();
    sandbox.run("volume", "policy", "volume", "bad.policy").refused(2, "bad.policy");
    JsonNode status = daemon.status();
    assertThat(status.path("policy").asText()).contains("learned.policy");
    assertThat(status.path("policyFailures").asLong(-1)).isZero();
    sandbox.run("volume", "policy", "volume", "lru").succeeded();
    assertThat(daemon.status().at("/tiers/0/usedPages").asLong()).isPositive();

    sandbox.run("volume", "drain", "volume").succeeded();
    assertThat(load.process().isAlive()).as(load.err()).isTrue();
    load.signal("INT");
    // Interrupted while it verifies, fio prints no rate for reads, but still counts them.
    assertThat(load.awaitExit().out()).contains("err= 0").containsPattern("rwts: total=[1-9]");
    daemon.qemuIo("read -P 9 32M 512k", "flush").succeeded();
    assertThat(daemon.status().path("pagesAway").asLong(-1)).isZero();
    sandbox.tool("nbdcopy", daemon.uri(), "served.img").succeeded();
    // The daemon's lock keeps qemu out of the image. A kill leaves it just as the drain did.
    daemon.run().kill();
    compare("served.img", "slow.img");
  }

  @Test
  void evaluateReadsARecordedTrace() throws Exception {
    Daemon.createVolume(sandbox, "slow.img");
    Daemon daemon = Daemon.serve(sandbox, "--port=0 --record=live.csv");
    daemon.fio("--bs=4k --size=2m").succeeded();
    daemon.stop();
    JsonNode stats = sandbox.run("trace", "stats", "live.csv", "--json").succeeded().json();
    assertThat(List.of("reads", "writes", "distinctPages"))
        .allSatisfy(key -> assertThat(stats.path(key).asLong()).as(key).isEqualTo(512));
    Run evaluate =
        sandbox.run("evaluate", "--trace=live.csv", "--hss=performance", "--policy=lru", "--json");
    assertThat(evaluate.succeeded().json().at("/results/0/requests").asLong()).isEqualTo(1024);
  }

  @Test
  void tlsAdmitsOnlyClientsThatTheAuthoritySigned() throws Exception {
    for (String folder : List.of("pki", "anonymous", "stranger")) {
      Files.createDirectory(sandbox.file(folder));
    }
    String signed = " -CA pki/ca-cert.pem -CAkey pki/ca-key.pem -addext basicConstraints=CA:FALSE";
    certify("pki/ca", "/CN=authority");
    certify("pki/server", "/CN=localhost -addext subjectAltName=IP:127.0.0.1" + signed);
    certify("pki/client", "/CN=client" + signed);
    certify("stranger/client", "/CN=authority");
    for (String folder : List.of("anonymous", "stranger")) {
      Files.copy(sandbox.file("pki/ca-cert.pem"), sandbox.file(folder + "/ca-cert.pem"));
    }
    Daemon.createVolume(sandbox, "slow.img");
    sandbox
        .run("serve", "volume", "--port=0", "--bind=192.0.2.1", "--tls-certificates=pki")
        .refused(2, "--tls-verify-clients");
    // The copies below pass this limit many times over, as real ones do the usual 128 GiB.
    sandbox.write("limits", "jdk.tls.keyLimits=AES/GCM/NoPadding KeyUpdate 2^18");
    sandbox.javaOptions("-Djava.security.properties=" + sandbox.file("limits"));
    Daemon daemon =
        Daemon.serve(sandbox, "--port=0 --policy=lru --tls-certificates=pki --tls-verify-clients");
    int port = URI.create(daemon.uri()).getPort();

    Files.write(sandbox.file("source.img"), Daemon.noise(8 << 20));
    sandbox
        .tool(
            "qemu-img",
            "convert",
            "-n",
            "-f",
            "raw",
            "--object",
            credentials("pki"),
            "source.img",
            "--target-image-opts",
            overTls(port))
        .succeeded();
    for (String folder : List.of("anonymous", "stranger")) {
      Run refused = sandbox.tool("nbdinfo", daemon.uri() + "?tls-certificates=" + folder);
      assertThat(refused.awaitExit().process().exitValue()).as(folder).isNotZero();
      assertThat(refused.err()).contains("gnutls");
    }
    assertThat(sandbox.tool("nbdinfo", "nbd://127.0.0.1:" + port).awaitExit().err())
        .contains("server replied with error");
    sandbox.tool("nbdcopy", "source.img", daemon.uri() + "?tls-certificates=pki").succeeded();
    sandbox
        .tool(
            "qemu-img",
            "compare",
            "--object",
            credentials("pki"),
            "--image-opts",
            "driver=file,filename=source.img",
            overTls(port))
        .succeeded();
    daemon.movedPages();
  }

  @Test
  void noAnsweredWriteIsLostWhenTheDaemonIsKilledUnderLoad() throws Exception {
    Run soak = sandbox.tool(Sandbox.ROOT.resolve("benchmarks/run"), "soak", "--rounds=3");
    assertThat(soak.succeeded().out()).startsWith("3 kills").contains("no answered write was lost");
  }

  private void compare(String first, String second) throws IOException {
    sandbox.tool("qemu-img", "compare", "-f", "raw", "-F", "raw", first, second).succeeded();
  }

  private void certify(String name, String subject) throws IOException {
    String command =
        "openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -keyout %s-key.pem -out %s-cert.pem -subj %s"
            .formatted(name, name, subject);
    sandbox.tool((Object[]) command.split(" ")).succeeded();
  }

  private static String credentials(String folder) {
    return "tls-creds-x509,id=tls,endpoint=client,dir=" + folder;
  }

  private static String overTls(int port) {
    return "driver=nbd,host=127.0.0.1,tls-creds=tls,port=" + port;
  }
}
