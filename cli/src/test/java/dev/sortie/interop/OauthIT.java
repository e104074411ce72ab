package dev.sortie.interop;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A plan's log-in against a real OAuth2 server, whose tokens expire during the run. */
class OauthIT {
  @TempDir private Path folder;

  @Test
  void tokensAreRenewedInTimeAndStayOutOfTheHits() throws Exception {
    int port = RawServer.freePort();
    try (Peer server =
        new Peer(
            folder,
            port,
            "node",
            Samples.ROOT.resolve("cli/src/test/node/oauth-server.mjs").toString(),
            "" + port,
            "5")) {
      Files.writeString(
          folder.resolve("plan.yaml"),
          """
          base-url: http://127.0.0.1:%d
          headers: {Authorization: "Bearer {{token}}"}
          login:
            steps:
              - url: "http://load:{{env SECRET}}@127.0.0.1:%1$d/token"
                form: {grant_type: client_credentials}
                extract: {token: {json: $.access_token, secret: true}, expires_in: $.expires_in}
            renew-after: expires_in
            sessions: 3
          scenarios: [{steps: [{url: /api, think-time: 100ms}, {url: /api}]}]
          """
              .formatted(port));
      Packaged.Result result =
          Packaged.run(
              folder,
              """
          export SECRET=a-client-secret
          sed /renew-after/d plan.yaml > once.yaml
          sortie attack -plan once.yaml -rate=5 -requests=40 > expired.json &
          sortie attack -plan plan.yaml -rate=20 -requests=240; wait
          """);

      List<Hit> hits = Samples.decode(result.out().getBytes(UTF_8));
      assertThat(hits).as(result.err()).hasSizeGreaterThan(480).allMatch(Hit::succeeded);
      assertThat(hits)
          .filteredOn(hit -> hit.label().equals("login"))
          .hasSizeBetween(9, 15)
          .allMatch(hit -> new String(hit.body(), UTF_8).contains("\"access_token\":\"****"));
      assertThat(Samples.decode(Files.readAllBytes(folder.resolve("expired.json"))))
          .as("without renewal")
          .anyMatch(hit -> hit.code() == 401);
      assertThat(server.isAlive()).isTrue();
    }
  }
}
