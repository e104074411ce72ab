package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What a recording's requests are when they reach a server. Single quotes stand for double ones.
 */
class HarImportTest {
  @TempDir private Path folder;
  private final List<String> notices = new ArrayList<>();
  private String imported = "";

  private static String entry(String path, String request, String response) {
    return "{'request':{'url':'URL"
        + path
        + "'"
        + (request.isEmpty() ? "" : "," + request)
        + "},'response':{"
        + response
        + "}}";
  }

  private static String har(String url, String... entries) {
    return ("{'log':{'entries':[" + String.join(",", entries) + "]}}")
        .replace('\'', '"')
        .replace("URL/", url);
  }

  /** Imports entries, sends so many requests with each variable as SET, and returns what came. */
  private List<RawServer.Received> sent(String kind, int requests, String... entries)
      throws IOException {
    try (RawServer server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    request.path().equals("/old") ? "302 Found" : "200 OK",
                    "",
                    "Location: /new"))) {
      FakeShell importing = FakeShell.given(har(server.url(), entries)).run("import", "-to", kind);
      notices.addAll(importing.warnings);
      imported = importing.out.toString(UTF_8);
      Path file =
          Files.writeString(
              folder.resolve("imported"), imported.replaceAll("\\{\\{env \\w+}}", "{{'777'}}"));
      List<Object> flags =
          kind.equals("plan")
              ? List.of("-plan", file)
              : List.of(
                  "-targets",
                  file,
                  "-template",
                  "-format=" + (imported.startsWith("{") ? "json" : "http"));
      FakeShell.given("")
          .run(
              Stream.concat(
                      Stream.of("attack", "-users=1", "-requests=" + requests), flags.stream())
                  .toArray())
          .hits();
      return server.requests();
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          'mimeType':'a/b','encoding':'base64','text':'e3v+/3t7'                     | 0  | a/b {{þÿ{{
          'mimeType':'a/b','text':'AAH+'                                             | 0  | a/b AAH+
          'mimeType':'a/b','text':'a\\u00fe\\u00ffb'                                 | 4  | a/b aþÿb
          'mimeType':'a/b','text':'\\u00e9'                                          | 2  | a/b Ã©
          'params':[{'name':'q','value':'a%20b%2Fc'}]                                | 11 | application/x-www-form-urlencoded q=a%20b%2Fc
          'params':[{'name':'q','value':'5%20 /'}]                                   | 12 | application/x-www-form-urlencoded q=5%2520+%2F
          'mimeType':null,'text':'hi'                                                | 0  | ` hi`
          'mimeType':'a/b','text':null                                               | 0  | ` `
          'mimeType':'multipart/form-data; boundary=B','params':[{'name':'d','fileName':'a.txt','contentType':'t/p','value':'hi'}] | 0 | multipart/form-data; boundary=B --B~Content-Disposition: form-data; name="d"; filename="a.txt"~Content-Type: t/p~~hi~--B--~
          """)
  void aBodyIsRestoredFromAnyForm(String posted, int size, String expected) throws IOException {
    for (String kind : List.of("plan", "targets")) {
      RawServer.Received request =
          sent(
                  kind,
                  1,
                  entry(
                      "/",
                      "'method':'POST','bodySize':" + size + ",'postData':{" + posted + "}",
                      ""))
              .get(0);

      assertThat(
              String.join("", request.headers("Content-Type"))
                  + " "
                  + new String(request.body(), ISO_8859_1).replace("\r\n", "~"))
          .isEqualTo(expected);
    }
    assertThat(notices).noneMatch(notice -> notice.startsWith("entry"));
  }

  @Test
  void whatCannotBeRestoredIsNamed() throws IOException {
    sent(
        "plan",
        1,
        entry("/up?key=1", "'method':'POST','bodySize':900,'postData':{'text':'a\\ufffd'}", ""),
        entry("/live", "", "'status':101"));

    assertThat(imported).doesNotContain("/live");
    assertThat(notices)
        .anyMatch(
            notice ->
                notice.matches("entry 1, 'POST .*/up': its body cannot be restored: 900 .* 4"))
        .anyMatch(notice -> notice.contains("WebSocket"));
    FakeShell.given(har("http://a/", entry("/café", "", "")).getBytes(ISO_8859_1))
        .run("import")
        .assertRefused(1, "entry 1 is not UTF-8");
  }

  @ParameterizedTest
  @ValueSource(strings = {"plan", "targets"})
  void eachUrlIsAskedForAsOftenAsInTheRecording(String kind) throws IOException {
    String range =
        "'headers':[{'name':'Range','value':'bytes=%s'},{'name':'X-Request-Id','value':'%s'}]";

    List<RawServer.Received> requests =
        sent(
            kind,
            kind.equals("plan") ? 6 : 5,
            entry("/old", "", "'status':302,'redirectURL':'/new'"),
            entry("/new", "", ""),
            entry("/new", "", ""),
            entry("/film", range.formatted("0-9", 1), ""),
            entry("/film", range.formatted("0-9", 2), ""),
            entry("/film", range.formatted("10-", 3), ""));

    assertThat(requests)
        .map(request -> request.path() + String.join("", request.headers("Range")))
        .containsExactlyInAnyOrder(
            "/old", "/new", "/new", "/filmbytes=0-9", "/filmbytes=0-9", "/filmbytes=10-");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--B\r\nContent-Disposition: form-data; name=\"password\"\r\nContent-Type: text/plain\r\n\r\n4242\r\n--B--\r\n",
        "--B\r\nContent-Disposition: form-data; name=\"meta\"\r\n\r\n{\"pwd\":\"4242\"}\r\n--B--\r\n",
        "<a><w:Password Type=\"text\">4242</w:Password><u secret='4242'/><pin><![CDATA[4242]]></pin></a>",
        "{\"pin\": 4242, \"max_tokens\": 5, \"userPwd\": \"4242\", \"passwords\": [\"4242\"], \"n\": 1}",
        "{\"variables\": \"{\\\"password\\\": \\\"4242\\\"}\", \"query\": \"mutation { in(password: \\\"4242\\\") }\"}",
        "[{\"name\": \"password\", \"value\": \"4242\"}, {\"name\": \"a\", \"value\": \"b\"}]",
        "user=u1&password=4242&user%5Bpwd%5D=4242&next=%2Fa%3Ftoken%3D4242",
        "data=%7B%22password%22%3A%224242%22%7D&a=b"
      })
  void noPasswordStaysAndAllElseDoes(String body) throws IOException {
    String text = new ObjectMapper().writeValueAsString(body).replace("'", "\\u0027");

    RawServer.Received request =
        sent(
                "plan",
                1,
                entry(
                    "/",
                    "'method':'POST','postData':{'mimeType':'text/plain','text':" + text + "}",
                    ""))
            .get(0);

    assertThat(imported.replaceAll("127.0.0.1:\\d+", "")).doesNotContain("4242");
    assertThat(notices).anyMatch(notice -> notice.startsWith("set these variables first"));
    assertThat(new String(request.body(), UTF_8)).isEqualTo(body.replace("4242", "777"));
  }
}
