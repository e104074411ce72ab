package dev.sortie.interop;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What curl sends is compared with what its flags, and the import of its command, make Sortie send.
 */
class CurlIT {
  @TempDir private Path folder;

  @BeforeEach
  void writeFiles() throws IOException {
    Files.writeString(folder.resolve("a.txt"), "x=1\r\n{{seq}} é\n");
    Files.write(folder.resolve("b.bin"), new byte[] {0, -1, '{', '{', 10, -2});
  }

  /** The request without what each program says of itself, and with one boundary. */
  static String essence(RawServer.Received request) {
    String all =
        request.line()
            + "\n"
            + request
                .head()
                .lines()
                .skip(1)
                .map(
                    line ->
                        line.toLowerCase(Locale.ROOT).replaceFirst(":.*", "")
                            + line.substring(line.indexOf(':')).strip())
                .filter(
                    line ->
                        !line.matches(
                            "x-sortie-.*|user-agent: (curl/.*|Sortie)|content-length.*|expect.*"))
                .sorted()
                .collect(Collectors.joining("\n"))
            + "\n\n"
            + new String(request.body(), ISO_8859_1);
    Matcher boundary = Pattern.compile("boundary=(\\S+)").matcher(all);
    return boundary.find() ? all.replace(boundary.group(1), "BOUNDARY") : all;
  }

  private List<String> sentBy(String script) throws Exception {
    try (RawServer server =
        new RawServer(
            (request, peer) -> peer.respond("302 Found", "", "Location: /not-followed"))) {
      Packaged.Result result =
          Packaged.run(
              folder,
              "set -e; export CURL_HOME=. WORD='a b&c' KEY=k123\n"
                  + script.replace("URL/", server.url()));
      assertThat(result.code()).as(result.err()).isZero();
      assertThat(server.requests()).hasSize(2);
      return server.requests().stream().map(CurlIT::essence).toList();
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-d a=1 -d @a.txt --data-raw @x -u ann:p:é -A probe/1 -b 'c=1; d=2'",
        "-XPATCH --data-binary @b.bin -H 'Content-Type: a/b'",
        "--json '{\"a\":' --json '1}'",
        "-F 'name=Zoë' -F f=@a.txt -F 'g=@b.bin;type=a/b;filename=c.png' -F 't=<a.txt'"
      })
  void flagsMeanWhatTheyMeanToCurl(String flags) throws Exception {
    List<String> sent =
        sentBy(
            "curl -s %s URL/p\nsortie attack -requests=1 -redirects=-1 -compression=false %1$s URL/p"
                .formatted(flags));

    assertThat(sent.get(1)).isEqualTo(sent.get(0).replace("accept: */*\n", ""));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "curl 'URL/a?b\\[0\\]=c#d' \\\n  -H 'X-A: 1' -H 'X-A: 2' -H 'X-Empty;' -H 'Accept:' -b 'c=1' \\\n  --data-raw $'{\"a\":\"it\\'s\\u00e9 {{seq}}\\n\\x21\"}'",
        "curl -sSG URL/a/../b?x=1 --data-urlencode \"q=$WORD\" --data-urlencode f@a.txt -d n=$KEY -u \"me:$WORD\" -e http://a.test/ -r 0-9 | cat",
        "curl -sX PUT --url URL/ -H \"Authorization: Bearer ${KEY}\" --json @- <<EOF\n{\n  \"a\": \"$KEY \\$x\"\n}\nEOF",
        "curl -s URL/ -F 'a={{x}}' -F 'a=2;type=text/x' -F f=@b.bin --form-string 'g=@;x' -u k:",
        "curl -s URL/up/ -T b.bin -A \"a \\\"b\\\"\" -m 2.5 > /dev/null"
      })
  void anImportedCommandSendsWhatCurlSends(String command) throws Exception {
    List<String> sent =
        sentBy(
            "export LC_ALL=C.UTF-8\ncat > command <<'PASTED'\n"
                + command
                + "\nPASTED\nbash command\nsortie import command > plan.yaml\nsortie attack -plan plan.yaml -requests=1");

    // curl writes its escapes in lower case and a space as a plus in a query, which mean the same.
    UnaryOperator<String> normal =
        text ->
            Pattern.compile("%\\p{XDigit}{2}")
                .matcher(text.replace("a%20b", "a+b"))
                .replaceAll(escape -> escape.group().toUpperCase(Locale.ROOT));
    assertThat(normal.apply(sent.get(1))).isEqualTo(normal.apply(sent.get(0)));
  }
}
