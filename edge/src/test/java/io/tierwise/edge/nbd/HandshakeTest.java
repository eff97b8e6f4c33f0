package io.tierwise.edge.nbd;

import static io.tierwise.edge.nbd.TestClient.ascii;
import static io.tierwise.edge.nbd.TestClient.exportQuery;
import static io.tierwise.edge.nbd.TestClient.option;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class HandshakeTest extends ServerFixture {
  private static final byte[] NONE = {};

  @Test
  void listsAndDescribesTheExport() throws IOException {
    TestClient client = connect(serve()).greet(3);
    assertThat(client.ask(3, NONE).get(0).data().array()).isEqualTo(ascii("\0\0\0\4disk"));
    assertThat(client.ask(6, ascii("\0\0\0\0\0\1\0\1")))
        .map(reply -> HexFormat.of().formatHex(reply.data().array()))
        .containsExactly(
            "000000000000021000000d6d", "0003000000010000100002000000", "00016469736b", "");
    assertThat(client.ask(2, NONE).get(0).type()).isEqualTo(1);
    assertThat(client.drain()).isZero();
  }

  @Test
  void refusedOptionsLeaveTheNegotiationOpen() throws IOException {
    TestClient client = connect(serve()).greet(3);
    assertThat(client.ask(99, new byte[100]).get(0).type()).isEqualTo(0x80000001);
    assertThat(client.ask(5, NONE).get(0).type()).isEqualTo(0x80000002);
    assertThat(client.ask(3, new byte[1]).get(0).type()).isEqualTo(0x80000003);
    assertThat(client.ask(7, ascii("\0\0\0\7ab\0\0")).get(0).type()).isEqualTo(0x80000003);
    assertThat(client.ask(7, exportQuery("other")).get(0).type()).isEqualTo(0x80000006);
    client.ask(7, exportQuery("disk"));
    assertThat(client.read(0, 1)).containsExactly(0);
  }

  @Test
  void exportNamePadsUnlessAskedNotTo() throws IOException {
    NbdServer server = serve();
    for (int flags : new int[] {0, 1, 3}) {
      TestClient client = connect(server).greet(flags);
      client.send(option(1, ascii("disk")));
      assertThat(client.in.readLong()).isEqualTo(SIZE);
      client.in.skipNBytes(flags == 3 ? 2 : 126);
      assertThat(client.read(0, 1)).containsExactly(0);
    }
  }

  @Test
  void aContextNeedsStructuredRepliesAndLengthsThatAddUp() throws IOException {
    TestClient client = connect(serve()).greet(3);
    byte[] query = ascii("\0\0\0\0\0\0\0\1\0\0\0\17base:allocation");
    assertThat(client.ask(10, query).get(0).type()).isEqualTo(0x80000003);
    client.ask(8, NONE);
    for (int length = 0; length < query.length; length++) {
      assertThat(client.ask(10, Arrays.copyOf(query, length)).get(0).type()).isEqualTo(0x80000003);
    }
    assertThat(client.ask(10, query))
        .extracting(TestClient.OptionReply::type)
        .containsExactly(4, 1);
  }

  @Test
  void unknownFlagsOrExportNameEndTheConnection() throws IOException {
    NbdServer server = serve();
    assertThat(connect(server).greet(7).drain()).isZero();
    TestClient client = connect(server).greet(3);
    client.send(option(1, ascii("other")));
    assertThat(client.drain()).isZero();
  }
}
