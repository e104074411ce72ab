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
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Access logs, and the schedule that is made of them. */
class LogTest {
  private final SortedLog log = new SortedLog();

  private List<String> read(String text) throws IOException {
    return new LogReader(List.of("GET", "HEAD")::contains, log::add)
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
      {"code":200,"timestamp":"2026-01-02T03:00:02Z","latency":1,"method":"GET","url":"http://a.test?h","lag":500000000} | 01.500Z | /?h
      """)
  void eachFormatGivesTheStartAndThePath(String line, String seconds, String path)
      throws IOException {
    assertThat(read(line.replace("\\t", "\t").replace("~", "\r\n") + "\n")).isEmpty();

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
    assertThat(LongStream.range(0, 6).map(log.pacer(2)::dueNanos))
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
                    1 + 1000L * i, false, "GET", "/" + i + "x".repeat(i % 5000 == 0 ? 9000 : 0))));
    Pacer pacer = log.pacer(1);

    int next = 0;
    for (LoggedRequest request : log) {
      assertThat(request.path().replace("x", "")).isEqualTo("/" + next);
      assertThat(pacer.dueNanos(next)).isEqualTo(1000L * next++);
    }
    assertThat(next).isEqualTo(70_000);
  }
}
