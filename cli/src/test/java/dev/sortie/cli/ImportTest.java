package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.testing.FakeShell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What the requests of an imported text are when they reach a server. */
class ImportTest {
  @TempDir private Path folder;
  private final List<String> notices = new ArrayList<>();
  private String plan = "";

  private List<String> sent(String text, int iterations, RawServer.Script script, String... flags)
      throws IOException {
    try (RawServer server = new RawServer(script)) {
      Path file =
          Files.writeString(
              folder.resolve("given"),
              text.replace("URL/", server.url()).replace("HOST", "127.0.0.1:" + server.port()));
      FakeShell importing =
          FakeShell.given("")
              .run(Stream.concat(Stream.of("import", file), Stream.of(flags)).toArray());
      notices.addAll(importing.warnings);
      assertThat(importing.code).as("%s", notices).isZero();
      plan = importing.out.toString(UTF_8);
      FakeShell attack = FakeShell.given("");
      attack.environment.putAll(Map.of("TOKEN", "t0", "OUTPUT_1", "out", "secret", "s&"));
      assertThat(
              attack
                  .run(
                      "attack",
                      "-plan",
                      Files.writeString(folder.resolve("plan.yaml"), plan),
                      "-users=1",
                      "-rate=0",
                      "-requests=" + iterations)
                  .hits())
          .as(plan)
          .allMatch(Hit::succeeded);
      return server.requests().stream()
          .map(
              request ->
                  request.line().replace(" HTTP/1.1", "")
                      + " "
                      + request.headers("Authorization")
                      + request.headers("X-A")
                      + " "
                      + new String(request.body(), UTF_8))
          .toList();
    }
  }

  @Test
  void readsTheQuotingOfWindows() throws IOException {
    String copied =
        """
        curl ^"URL/a?b=^%^C3^%^A9^&c^" ^
          -H ^"X-A: ^\\^"q^\\^" %TOKEN%^" ^
          --data-raw ^"^{^\\^"a^\\^":^

        ^\\^"x^\\^\\y^\\^"^}^" &
        curl.exe "URL/old" ^
          -d "{""a"":""b c""}"
        """;

    assertThat(sent(copied.replace("\n", "\r\n"), 2, RawServer.OK))
        .containsExactly(
            "POST /a?b=%C3%A9&c [][\"q\" t0] {\"a\":\n\"x\\\\y\"}",
            "POST /old [][] {\"a\":\"b c\"}");
  }

  @Test
  void oneLineIsTakenForWindowsByItsDoubledQuotesOrItsVariables() throws IOException {
    assertThat(sent("curl URL/ -d \"{\"\"a\"\":1}\"", 1, RawServer.OK))
        .containsExactly("POST / [][] {\"a\":1}");
    assertThat(sent("curl URL/ -H \"X-A: %TOKEN%\"", 1, RawServer.OK))
        .containsExactly("GET / [][t0] ");
    assertThat(sent("curl URL/ \\\n>  -H \"X-A: $env:TOKEN\"", 1, RawServer.OK))
        .containsExactly("GET / [][t0] ");
  }

  @Test
  void runsNothingAndNamesWhatItCannotCarryOver() throws IOException {
    Path proof = folder.resolve("proof");

    assertThat(
            sent(
                "$ curl --retry 3 -o out URL/ -H \"X-A: $(touch " + proof + ") {{seq}}\" | jq .",
                1,
                RawServer.OK))
        .containsExactly("GET / [][out {{seq}}] ");
    assertThat(proof).doesNotExist();
    assertThat(String.join("\n", notices))
        .contains(
            "over: --retry", "--output (-o)", "set OUTPUT_1 to the output of", "not curl: 'jq'");
  }

  @Test
  void anHttpFileBringsItsVariablesAndItsEnvironment() throws IOException {
    Files.writeString(
        folder.resolve("http-client.env.json"), "{\"dev\": {\"api\": \"v1/x\"}, \"prod\": {}}");
    Files.writeString(folder.resolve("body.json"), "{\"a\": \"{{api}}\"}");
    String file =
        """
        @base = URL/{{api}}

        ### list
        GET {{base}}/items HTTP/1.1
            ?n={{$randomInt 7 8}}
            &key={{secret}}
        # X-A: off
        Authorization: Basic ann pw

        ###
        POST /form
        Host: HOST
        Content-Type: application/x-www-form-urlencoded

        a=1
        &b={{$processEnv TOKEN}}

        // the end
        ###
        PUT {{base}}

        < ./body.json

        ###
        curl {{base}} \\
          -H 'X-A: {{api}}'
        """;

    assertThat(sent(file, 4, RawServer.OK, "-env=dev"))
        .containsExactly(
            "GET /v1/x/items?n=7&key=s%26 [Basic YW5uOnB3][] ",
            "POST /form [][] a=1&b=t0",
            "PUT /v1/x [][] {\"a\": \"{{api}}\"}",
            "GET /v1/x [][v1/x] ");
    FakeShell.given("")
        .run("import", folder.resolve("given"))
        .assertRefused(1, "with -env: dev, prod");
  }

  @Test
  void requestsThatNeedAResponseBecomeOneScenario() throws IOException {
    String file =
        """
        # @name login
        POST URL/login
        Content-Type: application/json

        {
          "a": 1
        }

        > {% client.global.set("user", response.body.user.id); %}

        ###
        GET URL/users/{{user}}
        Authorization: Bearer {{login.response.body.$.token}}
        """;

    assertThat(
            sent(
                file,
                1,
                (request, peer) ->
                    peer.respond("200 OK", "{\"token\":\"abc\",\"user\":{\"id\":5}}")))
        .containsExactly("POST /login [][] {\n  \"a\": 1\n}", "GET /users/5 [Bearer abc][] ");
  }

  private static String entry(int millis, String request, String response) {
    return "{'startedDateTime':'2026-01-01T00:00:00.%03dZ','time':10,'request':{%s},'response':{'status':200,%s}}"
        .formatted(millis, request, response);
  }

  @Test
  void aJourneyLinksDistinctiveValuesAndLeavesTheOthers() throws IOException {
    String har =
        "{'log':{'entries':["
            + String.join(
                ",",
                entry(
                    160,
                    "'method':'POST','url':'URL/carts/c-81f3a9/7?v=typed123','headers':[{'name':'Authorization','value':'Bearer h4sh.t0ken'},{'name':'X-A','value':'n0nce999'}],'postData':{'mimeType':'application/json','text':'{`order`:918273,`state`:`pending`}'}",
                    "'content':{}"),
                entry(
                    0,
                    "'url':'URL/start?v=typed123'",
                    "'headers':[{'name':'X-Nonce','value':'n0nce999'}],'content':{'mimeType':'application/json','text':'{`v`:`typed123`,`n`:7,`state`:`pending`,`token`:`h4sh.t0ken`,`rows`:[{`id`:918273}],`next`:`/carts/c-81f3a9`}'}"))
            + "]}}";
    RawServer.Script server =
        (request, peer) ->
            peer.respond(
                "200 OK",
                "{\"v\":\"no\",\"n\":8,\"state\":\"no\",\"token\":\"new\",\"rows\":[{\"id\":5}],\"next\":\"/carts/c-2\"}",
                "X-Nonce: fresh");

    assertThat(sent(har.replace('\'', '"').replace("`", "\\\""), 1, server, "-journey"))
        .containsExactly(
            "GET /start?v=typed123 [][] ",
            "POST /carts/c-2/7?v=typed123 [Bearer new][fresh] {\"order\":5,\"state\":\"pending\"}");
    assertThat(plan).contains("think-time: \"150ms\"").doesNotContain("h4sh");
    assertThat(notices)
        .filteredOn(notice -> notice.startsWith("linked"))
        .hasSize(4)
        .contains(
            "linked {{order}}: json $.rows[0].id of entry 2, 'GET "
                + plan.replaceFirst("(?s).*base-url: \"(.*?)\".*", "$1")
                + "/start', first used by entry 1");
  }

  @Test
  void aJourneyLinksAnEscapedCookieAndIdsWithinAPath() throws IOException {
    String har =
        "{'log':{'entries':["
            + entry(
                0,
                "'url':'URL/'",
                "'headers':[{'name':'Set-Cookie','value':'a=1'},{'name':'Set-Cookie','value':'XSRF-TOKEN=k3y%2Bold%3D; Path=/'}],'content':{'mimeType':'application/json','text':'[`a1b2c3d4`,`e5f6a7b8`]'}")
            + ","
            + entry(
                20,
                "'url':'URL/a1b2c3d4.json?ids=a1b2c3d4,e5f6a7b8','headers':[{'name':'X-A','value':'k3y+old='}]",
                "'content':{}")
            + "]}}";
    RawServer.Script server =
        (request, peer) ->
            peer.respond(
                "200 OK",
                "[\"x\",\"y\"]",
                "Set-Cookie: a=1",
                "Set-Cookie: XSRF-TOKEN=n%2Few%3D; Path=/");

    assertThat(sent(har.replace('\'', '"').replace("`", "\\\""), 1, server, "-journey"))
        .endsWith("GET /x.json?ids=x,y [][n/ew=] ");
  }

  @Test
  void whatIsCommentedOutOrPrivateIsNotUsed() throws IOException {
    Files.writeString(folder.resolve("http-client.env.json"), "{\"dev\": {\"TOKEN\": \"dummy\"}}");
    Files.writeString(
        folder.resolve("http-client.private.env.json"), "{\"dev\": {\"TOKEN\": \"real\"}}");
    String file =
        """
        POST URL/a
            ?x=1
        #   &y=2
            &z=3
        X-A: {{TOKEN}}
        Content-Type: application/x-www-form-urlencoded

        a=1
        # &debug=1
        &b=2

        > {%
        client.global.set("v", response.body.good);
        // client.global.set("v", response.body.bad);
        %}

        ###
        POST URL/{{v}}

        text

        GET URL/forgotten
        """;

    assertThat(sent(file, 1, (request, peer) -> peer.respond("200 OK", "{\"good\":1,\"bad\":2}")))
        .satisfiesExactly(
            first -> assertThat(first).isEqualTo("POST /a?x=1&z=3 [][t0] a=1&b=2"),
            second -> assertThat(second).startsWith("POST /1 "));
    assertThat(plan).doesNotContain("real");
    assertThat(notices)
        .anyMatch(notice -> notice.contains("line 18: its body seems to hold another request"));
  }

  @Test
  void eachUploadGoesToItsUrlAndAFormSaysWhatItLoses() throws IOException {
    Path one = Files.writeString(folder.resolve("one"), "1");
    Path two = Files.writeString(folder.resolve("two"), "2");

    assertThat(sent("curl -T " + one + " URL/a -T " + two + " URL/b URL/c", 3, RawServer.OK))
        .containsExactly("PUT /a [][] 1", "PUT /b [][] 2", "GET /c [][] ");
    sent("curl -L URL/ -F a=1 -F b=2 -F a=3 -H 'Content-Type: a/b'", 1, RawServer.OK);
    assertThat(String.join("\n", notices))
        .contains("the order of -F", "the Content-Type of a form");
    assertThat(plan).contains("cookies: false");
  }

  @Test
  void schemasAreMergedAndTheirValuesKeepTheirForm() throws IOException {
    String document =
        """
        openapi: 3.0.3
        servers: [{url: "URL/"}]
        paths:
          /a:
            post:
              parameters: [{name: v, in: query, schema: {type: string}, example: 1.10}]
              requestBody:
                content:
                  application/x-www-form-urlencoded:
                    encoding: {m: {style: deepObject}}
                    schema:
                      allOf:
                        - properties:
                            n: {type: integer, minimum: 3}
                            k: {example: pet}
                            m: {example: {a: b}}
                            d: {type: array, uniqueItems: true, minItems: 2, items: {format: date}}
                            p: {pattern: '(?i)^(?P<x>ab)c\\Z'}
                        - properties: {n: {minimum: 2}, k: {enum: [dog]}}
        """;

    assertThat(sent(document, 1, RawServer.OK, "-methods=post"))
        .containsExactly(
            "POST /a?v=1.10 [][] n=3&k=dog&m%5Ba%5D=b&d=2024-01-15&d=2024-01-16&p=abc");
  }

  @ParameterizedTest
  @CsvSource({
    "-users=2, is a cap on the users",
    "-requests=9, ends the run before -requests",
    "-requests=1,"
  })
  void aLimitOfThePlanThatOutlastsAFlagIsNamed(String flag, @Nullable String warning)
      throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("p.yaml"),
            "{rate: 1, duration: 3s, scenarios: [{steps: [{url: 'http://127.0.0.1:1/'}]}]}");

    assertThat(FakeShell.given("").run("attack", "-dry-run", "-plan", file, flag).warnings)
        .hasSize(warning == null ? 0 : 1)
        .allMatch(text -> text.contains(String.valueOf(warning)));
  }

  @Test
  void anOpenApiDocumentInYamlKeepsItsTypesAndFetchesNothing() throws IOException {
    String document =
        """
        openapi: 3.0.3
        servers: [{url: "URL/{v}", variables: {v: {default: v2}}}]
        security: [{oauth: []}]
        components:
          securitySchemes: {oauth: {type: oauth2}}
          schemas:
            Base: {required: [zip, id], properties: {zip: {example: "42"}, id: {readOnly: true}}}
        paths:
          /a/{id}:
            parameters: [{name: id, in: path, examples: {one: {value: a/b}}}]
            get: {security: [], parameters: [{name: f, in: query, style: deepObject, example: {x: 1}}]}
            delete: {}
            post:
              requestBody:
                content:
                  application/json:
                    schema:
                      allOf:
                        - $ref: "#/components/schemas/Base"
                        - {required: [n], properties: {n: {type: integer, minimum: 5, exclusiveMinimum: true}}}
          /b:
            get: {parameters: [{$ref: "URL/remote.yaml#/p"}]}
        """;

    assertThat(sent(document, 2, RawServer.OK, "-methods=get,post"))
        .containsExactly(
            "GET /v2/a/a%2Fb?f%5Bx%5D=1 [][] ",
            "POST /v2/a/a%2Fb [Bearer t0][] {\"zip\":\"42\",\"n\":6}");
    assertThat(plan).containsPattern("# +method: DELETE");
    assertThat(notices)
        .anyMatch(notice -> notice.matches("GET /b is left out: .* none is fetched"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      curl http://a.test/~  -H 'a: b        | stdin: line 2: a single quote is not closed
      curl http://a.test/~-H 'a: b'         | line 2: it starts with an option
      curl http://a.test/?a=1&b=2           | line 1: a shell would end the command at this &
      curl -H “a: b” http://a.test/         | typographic quote
      curl -s                               | line 1: the curl command has no URL
      curl http://a.test/ -d @absent        | --data: cannot read 'absent'
      GET http://a.test/~{"a": 1}           | line 2: expected a header
      @a = {{a}}~GET http://a.test/{{a}}    | line 2: the variable 'a' holds itself
      swagger: '2.0'                        | it is not OpenAPI 3
      openapi: 3.0.0~paths: [~x: y: z       | stdin: line 3: it is not valid YAML
      openapi: 3.0.0~x:\u00a0y~paths: {}    | line 2 has a no-break space
      hello                                 | expected a curl command, a .http file
      """)
  void badInputIsRefusedWithItsPlaceAndCause(String text, String message) {
    FakeShell.given(text.replace('~', '\n')).run("import").assertRefused(1, message);
  }
}
