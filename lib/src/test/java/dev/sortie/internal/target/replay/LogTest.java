package dev.sortie.internal.target.replay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.pacer.Pacer;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Access logs, and the schedule that is made of them. */
class LogTest {
  private final SortedLog log = new SortedLog();
  private @Nullable LogFormat format;

  private List<String> read(String text) throws IOException {
    return new LogReader(format, List.of("GET", "HEAD")::contains, log::add)
        .read(new ByteArrayInputStream(text.getBytes(UTF_8)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ::1 - ann [02/Jan/2026:04:00:01 +0100] "GET /a/../%7e?q={x} HTTP/1.1" 200 5                        | 01Z     | /a/../%7e?q={x}
      ::1 - - [02/Jan/2026:03:00:01 +0000] "GET /a?r="x" HTTP/1.1" 404 19 "-" "b HTTP/1.1"               | 01Z     | /a?r="x"
      h:80 10.0.0.1 - - [02/Jan/2026:03:00:01 +0000] "GET /\\x22\\xC3\\xA9\\" b HTTP/1.0" 200 5 "-" "a] \\"b" | 01Z     | /"%C3%A9"%20b
      [2026-01-02T03:00:01.250Z] "GET /e HTTP/2" 204 - 154 0 226 100 "10.0.35.28" "ua"                    | 01.250Z | /e
      h2 2026-01-02T03:00:09.000000Z app/lb/1 1.1.1.1:1 2.2.2.2:80 0 0 0 200 200 5 9 "GET https://a.test:443/l?x HTTP/2.0" "a b" - - arn "Root=1" "-" "-" 0 2026-01-02T03:00:01.500000Z "forward" | 01.500Z | /l?x
      #Version: 1.0~#Fields: time date cs-uri-query cs-method cs-uri-stem~03:00:01\\t2026-01-02\\tq=1\\tGET\\t/c | 01Z     | /c?q=1
      {"ts":1767322803.5,"request":{"method":"GET","uri":"/é"},"duration":2.25,"status":200}              | 01.250Z | /%C3%A9
      {"ts":1767322803500.0,"request":{"method":"GET","uri":"/"},"duration":2.25} | 01.250Z | /
      {"ts":1767322803500000000,"request":{"method":"GET","uri":"/"},"duration":2250000000} | 01.250Z | /
      {"ts":"2026-01-02T03:00:03.5Z","request":{"method":"GET","uri":"/"},"duration":"2.25s"} | 01.250Z | /
      {"RequestMethod":"GET","RequestPath":"/t?a","StartUTC":"2026-01-02T03:00:01.75Z"}                   | 01.750Z | /t?a
      2026-01-02\\t03:00:03\\tA\\t5\\tip\\tGET\\th\\t/a%2520b\\t200\\t-\\tua\\tq=%252F%20\\t-\\tMiss\\tid\\th\\thttps\\t9\\t2.100 | 01Z | /a%20b?q=%2F%20
      {"ts":"2026/01/02 03:00:01.5","logger":"http.log.access.log0","request":{"method":"GET","uri":"/"},"duration":0.25} | 01.250Z | /
      {"StartLocal":"2026-01-02T04:00:01.25+01:00","RequestMethod":"GET","RequestPath":"/"} | 01.250Z | /
      {"start_time":"2026-01-02T03:00:01.250Z","method":"GET","path":"/i?a","duration":900} | 01.250Z | /i?a
      {"time_local":"02/Jan/2026:03:00:01 +0000","request":"GET /n?a HTTP/1.1"} | 01Z | /n?a
      {"msec":"1767322801.500","request_time":"0.250","method":"GET","uri":"/n","args":"a"} | 01.250Z | /n?a
      {"time":"2026-01-02T03:00:01Z","method":"GET","uri":"/1%?#","args":"a"} | 01Z | /1%25%3F%23?a
      Jan  2 h haproxy[7]: 1.1.1.1:1 [02/Jan/2026:03:00:01.250] fe be/s 0/0/1/2/3 200 5 - - ---- 1/1/0/0/0 0/0 {a} "GET https://a.test/#22 HTTP/2.0" | 01.250Z | /"
      2026-01-02T03:00:01.25Z lb 1.1.1.1:1 - -1 -1 -1 503 0 0 0 "GET http://a.test:80/e HTTP/1.1" "ua" - - | 01.250Z | /e
      {"log":"- - - [02/Jan/2026:03:00:01 +0000] \\"GET /d","stream":"stdout"}~{"log":"e HTTP/1.1\\" 200\\n","stream":"stdout"} | 01Z | /de
      2026-01-02T04:00:00Z stdout P {"start_time":"2026-01-02T03:00:01Z",~2026-01-02T04:00:00Z stdout F "method":"GET","path":"/k"} | 01Z | /k
      web-1  ¦ 2026-01-02T04:00:00.1Z {"start_time":"2026-01-02T03:00:01Z","method":"GET","path":"/k"} | 01Z | /k
      {"code":200,"timestamp":"2026-01-02T03:00:02Z","latency":1,"method":"GET","url":"http://a.test?h","lag":500000000} | 01.500Z | /?h
      """)
  void eachFormatGivesTheStartAndThePath(String line, String seconds, String path)
      throws IOException {
    assertThat(read(line.replace("\\t", "\t").replace('¦', '|').replace("~", "\r\n") + "\n"))
        .isEmpty();

    assertThat(log)
        .singleElement()
        .satisfies(
            request -> {
              assertThat(Instant.ofEpochSecond(0, request.nanos()))
                  .hasToString("2026-01-02T03:00:" + seconds);
              assertThat(request.path()).isEqualTo(path);
            });
  }

  @ParameterizedTest
  @CsvSource({
    "1517 0 50 30000, 1517 0 50 30000",
    "0 4000000 2250000000, 0 4 2250",
    "0.25 2 0.5, 250 2000 500",
    "0.25 4000000, 250 4"
  })
  void theUnitOfCaddysDurationsIsToldFromTheLog(String logged, String millis) throws IOException {
    read(
        logged.replaceAll(
            "(\\S+) ?",
            "{\"ts\":1000.0,\"request\":{\"method\":\"GET\",\"uri\":\"/\"},\"duration\":$1}\n"));

    assertThat(log)
        .map(request -> Long.toString(1_000_000 - request.nanos() / 1_000_000))
        .containsExactlyInAnyOrder(millis.split(" "));
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      textBlock =
          """
      usual => a.test:443 1.1.1.1 - - [02/Jan/2026:03:00:01 +0000] "GET /a HTTP/1.1" 200 1
      usual => [2026-01-02T03:00:01.000Z] "GET /a HTTP/2" 200 - 1 1 1 1 "-" "ua" "id" "a.test" "1.1.1.1:80"
      usual => h2 2026-01-02T03:00:01.0Z lb 1.1.1.1:1 - 0 0 0 200 200 5 9 "GET https://a.test:443/a HTTP/2.0"
      usual => {"ts":1767322801.0,"request":{"method":"GET","host":"a.test","uri":"/a"}}
      $host $upstream_addr $time_local $request $status => a.test 1.1.1.1:1, 2.2.2.2:2 02/Jan/2026:03:00:01 +0000 GET /a HTTP/1.1 200
      "$http_user_agent"|$msec|${request_time}s|$request_method $scheme://$host$uri$is_args$args => "a|\\x22b"|1767322803.500|2.500s|GET https://a.test/a
      log_format j escape=json '{"t":"$time_iso8601",'  '"r":"$request","h":"$http_host"}'; => {"t":"2026-01-02T04:00:01+01:00","r":"GET /a HTTP/1.1","h":"a.test"}
      time=at, duration-ms=took, method=req.verb, path=req.url, host=req.h => {"at":1767322801250,"took":250,"req.h":"a.test","req":{"verb":"GET","url":"/a"}}
      """)
  void aHostIsReadFromTheUsualFormatsAndFromASitesOwn(String described, String line)
      throws IOException {
    format = described.equals("usual") ? null : LogFormat.parse(described);

    assertThat(read(line)).isEmpty();
    assertThat(log)
        .map(
            request ->
                request.nanos() + " " + request.method() + " " + request.host() + request.path())
        .containsExactly("1767322801000000000 GET a.test/a");
  }

  @Test
  void ofCaddysLinesOnlyThoseOfAccessCount() throws IOException {
    String line = "{\"ts\":1.5,\"logger\":\"%s\",\"request\":{\"method\":\"GET\",\"uri\":\"/\"}}\n";
    read(
        line.formatted("http.log.error.log0")
            + line.formatted("http.log.access")
            + line.formatted("http.handlers.reverse_proxy"));

    assertThat(log).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "true, 10 10 11, 0 250 500 1000 1250 1500 2000",
    "false, 10 11 14, 0 500 2000 3000 3500 5000 6000",
    "false, 10, 0 500 1000 1500 2000 2500 3000"
  })
  void aLogThatLoopsKeepsItsRate(boolean isCoarse, String seconds, String millis) {
    for (String second : seconds.split(" ", -1)) {
      log.add(new LoggedRequest(Long.parseLong(second) * 1_000_000_000, isCoarse, "GET", "/", ""));
    }
    Pacer pacer = log.pacer(2, true);

    assertThat(LongStream.range(0, 7).mapToObj(request -> "" + pacer.dueNanos(request) / 1_000_000))
        .containsExactly(millis.split(" ", -1));
    assertThat(pacer.dueNanos(Long.MAX_VALUE - 1)).isEqualTo(Pacer.NEVER);
  }

  private static String line(int second, String request) {
    return "- - - [02/Jan/2026:03:00:%02d +0000] \"%s HTTP/1.1\" 200 1\n"
        .formatted(second, request);
  }

  @Test
  void linesAreSortedAndSpreadOverTheirSecondAndTheRestAreCounted() throws IOException {
    List<String> skipped =
        read(
            line(12, "GET /d")
                + "junk\n"
                + line(10, "GET /a")
                + line(10, "POST /w")
                + line(10, "HEAD /b")
                + line(12, "\\x16\\x03")
                + line(10, "GET /c")
                + line(10, "GET /c2"));

    assertThat(log).map(LoggedRequest::path).containsExactly("/a", "/b", "/c", "/c2", "/d");
    assertThat(LongStream.range(0, 6).map(log.pacer(2, false)::dueNanos))
        .containsExactly(0L, 125_000_000L, 250_000_000L, 375_000_000L, 1_000_000_000L, Pacer.NEVER);
    assertThat(skipped)
        .containsExactly(
            "skipped 2 lines that could not be read as a request; the first is line 2",
            "skipped 1 line of methods that -replay-methods does not name; the first is line 4");
  }

  @Test
  void aDayThatDoesNotExistIsNotRead() throws IOException {
    assertThat(read(line(1, "GET /a").replace("02/Jan", "31/Feb")))
        .singleElement()
        .asString()
        .contains("could not be read");
  }

  @Test
  void aLogOfManyRunsComesBackWholeAndInOrder() {
    List<Integer> order = IntStream.range(0, 70_000).boxed().collect(Collectors.toList());
    Collections.shuffle(order, new Random(1));
    order.forEach(
        i ->
            log.add(
                new LoggedRequest(
                    1 + 1000L * i,
                    false,
                    "GET",
                    "/" + i + "x".repeat(i % 5000 == 0 ? 9000 : 0),
                    "h".repeat(i % 256))));
    Pacer pacer = log.pacer(1, false);

    int next = 0;
    for (LoggedRequest request : log) {
      assertThat(request.path().replace("x", "")).isEqualTo("/" + next);
      assertThat(pacer.dueNanos(next)).isEqualTo(1000L * next++);
    }
    assertThat(next).isEqualTo(70_000);
  }

  @Test
  void aFieldThatNoLineHasIsNamed() throws IOException {
    format = LogFormat.parse("time=t,request=r,query=qq");

    assertThat(read("{\"t\":1,\"r\":\"GET /\",\"q\":\"a\"}"))
        .containsExactly("no line has the field 'qq'");
  }

  @Test
  void commasMaySeparateFieldsAndAPathThatIsCutAtASpaceIsNotSent() throws IOException {
    format = LogFormat.parse("$remote_addr, $msec, $request_method $uri $args $status");

    assertThat(read("::1, 1.000, GET /a x=1 200\n::1, 2.000, GET /my file.pdf x=1 200"))
        .containsExactly("skipped 1 line that could not be read as a request; the first is line 2");
    assertThat(log).map(LoggedRequest::path).containsExactly("/a?x=1");
  }
}
