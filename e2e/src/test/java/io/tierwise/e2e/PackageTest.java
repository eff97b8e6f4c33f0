package io.tierwise.e2e;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/**
 * Has dpkg install the edge package under a root of the test's own, with a stand-in for systemctl.
 */
class PackageTest {
  @RegisterExtension final Sandbox sandbox = new Sandbox();

  private Run shell(String script) throws IOException {
    return sandbox.tool("bash", "-ec", script, Sandbox.ROOT);
  }

  /** Returns the calls that systemctl got. */
  private List<String> dpkg(String arguments) throws IOException {
    sandbox.write("calls", "");
    shell(
            "PATH=$PWD/bin:$PATH CALLS=$PWD/calls dpkg --root=$PWD/root --log=dpkg.log"
                + " --force-script-chrootless --force-depends "
                + arguments)
        .succeeded();
    return Files.readAllLines(sandbox.file("calls"));
  }

  @Test
  void anUpgradeRestartsOnlyTheDaemonsAndARemovalUnmountsFirstAndKeepsTheVolumes()
      throws IOException {
    assumeTrue(
        Files.exists(Path.of("/usr/bin/dpkg-deb"))
            && "root".equals(System.getProperty("user.name")),
        "it needs dpkg and root");
    shell(
            """
            "$0/deploy/package" --edge .
            mkdir -p bin root/etc root/run/systemd/system root/var/lib/dpkg
            printf '#!/bin/sh\\necho "$*" >>"$CALLS"\\n' >bin/systemctl
            chmod +x bin/systemctl
            """)
        .succeeded();
    dpkg("--install tierwise-edge_*.deb");
    assertThat(sandbox.file("root/etc/passwd")).content().contains("tierwise:");
    shell(
            """
            cd root
            md5sum --quiet --check var/lib/dpkg/info/tierwise-edge.md5sums
            opt/tierwise/tierwise volume create var/lib/tierwise/volumes/v --tier f:1MiB --tier s:8MiB
            """)
        .succeeded();

    assertThat(dpkg("--install tierwise-edge_*.deb"))
        .containsExactly(
            "daemon-reload", "try-restart tierwise-volume@*.service tierwise-node*.service");
    assertThat(dpkg("--purge tierwise-edge"))
        .containsExactly(
            "stop tierwise-nbd@*.service", "stop tierwise-volume@*.service tierwise-node*.service");
    assertThat(sandbox.file("root/opt/tierwise")).doesNotExist();
    assertThat(sandbox.file("root/var/lib/tierwise/volumes/v/volume.json")).exists();
  }
}
