package dev.sortie.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** gRPC against Node's server, whose reflection sends files without their lists of imports. */
class NodeGrpcIT {
  private static final Path SERVER =
      Path.of(System.getProperty("sortie.root"), "cli/src/test/node/server.js");

  @TempDir private Path folder;

  private String call(int port, String method, String body) throws Exception {
    Files.writeString(folder.resolve("body"), body);
    Hit hit =
        Packaged.run(
                folder,
                "sortie attack -requests=1 -body=body grpc://127.0.0.1:"
                    + port
                    + "/shop.v1.Shop/"
                    + method)
            .hits()
            .get(0);
    return hit.error() + new String(hit.body(), UTF_8);
  }

  @Test
  void importedTypesWrappersAndAnyGoBothWays() throws Exception {
    int port = RawServer.freePort();
    try (Peer node = new Peer(folder, port, "node", SERVER.toString(), "" + port)) {
      String order =
          "{'price':{'currencyCode':'EUR','units':'3'},'placed':'2020-01-02T03:04:05Z','counts':{'a':1},'note':'n','state':'PAID','extra':{'k':[1.0,true]},'details':[]}"
              .replace('\'', '"');

      assertThat(call(port, "Echo", order)).isEqualTo(order);
      assertThat(call(port, "Detail", "{}").replace('"', '\''))
          .contains(
              "'details':[{'@type':'type.test/other.Secret','@value':'CAE='},{'@type':'type.test/common.Money','currencyCode':'','units':'5'}]");
      assertThat(call(port, "Shout", "\"hello\"\n")).isEqualTo("\"HELLO\"");
      assertThat(call(port, "Double", "81")).isEqualTo("162");
      assertThat(call(port, "Shout", "\"\u0001x\n\u0001a")).isEqualTo("\n\u0001A");
    }
  }
}
