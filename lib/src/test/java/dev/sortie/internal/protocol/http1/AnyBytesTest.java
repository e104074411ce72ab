package dev.sortie.internal.protocol.http1;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.codec.Encoding;
import dev.sortie.hit.Hit;
import dev.sortie.internal.check.jsonpath.Query;
import dev.sortie.internal.codec.Decoder;
import dev.sortie.internal.codec.Detection;
import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.scenario.template.Template;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.target.TargetReader;
import dev.sortie.internal.text.Url;
import dev.sortie.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Sortie's own parsers on valid input that has been damaged at random: each gives a value or an
 * error with a message, and the same one wherever the input is split. Nothing else may be thrown.
 */
class AnyBytesTest {
  private static final int ROUNDS = 3000;
  private static final byte[] TELLING =
      "\r\n\0 :{}\"\u0027%@#[]/\\09f-\u00ff\u0080\u00f8".getBytes(ISO_8859_1);

  private interface Parser {
    Object parse(InputStream in) throws IOException, BadResponse;
  }

  private static byte[] damaged(byte[] valid, Random random) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    int odds = 2 + random.nextInt(2 * valid.length);
    for (int at = 0; at < valid.length; at++) {
      switch (random.nextInt(odds) == 0 ? random.nextInt(5) : -1) {
        case 0 -> out.write(random.nextInt(256));
        case 1 -> out.write(TELLING[random.nextInt(TELLING.length)]);
        case 2 -> out.write(valid, at, random.nextInt(valid.length - at));
        case 3 -> at += random.nextInt(8);
        case 4 -> out.writeBytes(new byte[] {TELLING[random.nextInt(TELLING.length)], valid[at]});
        default -> out.write(valid[at]);
      }
    }
    return out.toByteArray();
  }

  private static String outcome(Parser parser, InputStream in) {
    try {
      return "value " + parser.parse(in);
    } catch (BadResponse e) {
      return "error " + e.failure.message();
    } catch (IOException | IllegalArgumentException e) {
      assertThat(e.getMessage()).isNotBlank();
      assertThat(e).isNotInstanceOf(NumberFormatException.class);
      return "error " + e.getMessage();
    }
  }

  private static void holds(byte[] valid, Parser parser) {
    assertThat(outcome(parser, new ByteArrayInputStream(valid))).startsWith("value");
    for (int seed = 0; seed < ROUNDS; seed++) {
      Random random = new Random(seed);
      byte[] bytes = damaged(valid, random);
      InputStream inPieces =
          new ByteArrayInputStream(bytes) {
            @Override
            public synchronized int read(byte[] into, int offset, int length) {
              return super.read(into, offset, Math.min(length, 1 + random.nextInt(9)));
            }
          };
      assertThat(outcome(parser, inPieces))
          .as("seed %d", seed)
          .isEqualTo(outcome(parser, new ByteArrayInputStream(bytes)));
    }
  }

  private static void holds(String valid, Parser parser) {
    holds(valid.getBytes(UTF_8), parser);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "HTTP/1.1 103 Early\r\n\r\nHTTP/1.1 200 OK\r\nA: b\r\n c\r\nTransfer-Encoding: chunked\r\n\r\n2;x\r\nab\r\n0\r\nT: 1\r\n\r\n",
        "HTTP/1.0 404 No\nContent-Length: 3, 3\nOdd Name: é\n\nabc"
      })
  void responses(String valid) {
    holds(
        valid,
        in -> {
          ResponseParser parser = new ResponseParser(new ResponseHead());
          Collected response = new Collected();
          parser.begin(false, false);
          byte[] piece = new byte[4096];
          for (int count; !parser.isDone() && (count = in.read(piece, 0, piece.length)) > 0; ) {
            parser.parse(piece, 0, count, response);
          }
          return parser.isDone() + " " + response.head.code + response.head.headers + response.body;
        });
  }

  @Test
  void gob() throws IOException {
    holds(
        Samples.encode(
            List.of(
                Samples.hit(1, Duration.ofMillis(2))
                    .headers(Map.of("A", List.of("b")))
                    .tags(Map.of("c", "d"))
                    .build()),
            Encoding.GOB),
        in -> {
          Decoder decoder = Detection.decoderFor(in, Detail.WHOLE);
          List<Hit> hits = new ArrayList<>();
          for (Hit hit; (hit = decoder.next()) != null; ) {
            hits.add(hit);
          }
          return hits;
        });
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"https://u:p%40@faß.test:8443/a/../é b?c=%zz#d", "ws://[fe80::1%25lo]:1/?x"})
  void urls(String valid) {
    holds(
        valid,
        in -> {
          String text = new String(in.readAllBytes(), UTF_8);
          Url url = Url.parse("http://h/a/b").resolve(text);
          assertThat(url.authority() + url.path()).matches("[!-~]+");
          return url.path() + Url.parse(text).path();
        });
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "HTTP | # c~2 GET http://h/a b HTTP/1.1 # d~A: b~~http://h/é~// e~POST http://h:1/",
        "JSON | {\"method\":\"GET\",\"url\":\"http://h/\",\"weight\":2,\"body\":\"e30=\",\"header\":{\"A\":[\"b\"]},\"x\":[{}]}~"
      })
  void targets(TargetReader.Format format, String valid) {
    holds(
        valid.replace("~", "\r\n"),
        in -> {
          TargetReader reader = TargetReader.of(in, format);
          List<Object> all = new ArrayList<>();
          for (RawTarget target; (target = reader.next()) != null; ) {
            all.add(
                List.of(
                    target.method(), Url.parse(target.url()), target.headers(), target.weight()));
          }
          return all;
        });
  }

  @ParameterizedTest
  @EnumSource(names = {"URL", "JSON", "JSON_PATH"})
  void templates(Syntax syntax) {
    holds(
        "{\"a\":\"{{int -5 5}}\",{{{choice \"}}\" 'b'}}:{{float 0 1 3}}.{{raw once uuid}}{{env A b}}{{bytes.base64 e30=}}}",
        in -> {
          TemplateScope scope = new TemplateScope(Map.of(), null, 1);
          return Template.of(new String(in.readAllBytes(), UTF_8), syntax, scope)
              .text(scope.values(0, 0));
        });
  }

  @Test
  void jsonPaths() {
    holds(
        "$..a[1:-1:2,'b\\u00e9',?!(@.c<=-1e2||match(@['d'],'e.{2}'))&&count($.*)>length(@)].*",
        in ->
            Query.parse(new String(in.readAllBytes(), UTF_8))
                .find(Map.of("a", List.of(1, Map.of("d", "exx"), "f"))));
  }
}
