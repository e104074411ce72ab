package dev.sortie.internal.protocol.http1;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.text.HeaderBlock;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.handler.codec.http.HttpObject;
import io.netty.handler.codec.http.HttpResponse;
import io.netty.handler.codec.http.HttpResponseDecoder;
import io.netty.util.ReferenceCountUtil;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

/** The parser, split at every byte and held against Netty's decoder. */
class ResponseParserTest {
  private record Parsed(int code, Map<String, List<String>> headers, String body) {}

  @Provide
  Arbitrary<String> responses() {
    return Arbitraries.longs()
        .map(
            seed -> {
              Random random = new Random(seed);
              StringBuilder out =
                  new StringBuilder(
                      random.nextInt(5) == 0
                          ? "HTTP/1.1 103 Early Hints\r\nLink: </a>\r\n\r\n"
                          : "");
              int code = List.of(200, 200, 201, 204, 304, 404, 599).get(random.nextInt(7));
              out.append("HTTP/1.1 ")
                  .append(code)
                  .append(random.nextBoolean() ? " Some Reason" : " ")
                  .append("\r\n");
              for (int i = random.nextInt(5); i > 0; i--) {
                out.append(List.of("x-a", "X-A", "ETAG", "set-Cookie").get(random.nextInt(4)))
                    .append(List.of(":", ": ", ":\t ").get(random.nextInt(3)))
                    .append(
                        List.of("", "a: b", "\"q\", r ", "folded\r\n\tline").get(random.nextInt(4)))
                    .append("\r\n");
              }
              String body =
                  "0\r\n\r\nHTTP/1.1 200 OK\r\n\r\n".repeat(2).substring(0, random.nextInt(40));
              int framing = code == 204 || code == 304 ? -1 : random.nextInt(3);
              if (framing == 0) {
                out.append("content-length: ")
                    .append(body.length())
                    .append("\r\n\r\n")
                    .append(body);
              } else if (framing == 1) {
                out.append("Transfer-Encoding: Chunked\r\n\r\n");
                for (int at = 0, size; at < body.length(); at += size) {
                  size = 1 + random.nextInt(body.length() - at);
                  out.append(String.format(random.nextBoolean() ? "%x" : "%03X;name=value", size))
                      .append("\r\n")
                      .append(body, at, at + size)
                      .append("\r\n");
                }
                out.append(random.nextBoolean() ? "0\r\n\r\n" : "0\r\nX-Sum: 1\r\n\r\n");
              } else {
                out.append("\r\n").append(framing == 2 ? body : "");
              }
              return out.toString();
            });
  }

  @Property(seed = "4")
  void agreesWithNettyWhereverTheBytesAreSplit(@ForAll("responses") String response)
      throws BadResponse {
    byte[] bytes = response.getBytes(UTF_8);
    Parsed expected = byNetty(bytes);
    ResponseHead shared = new ResponseHead();

    for (int split = 0; split < bytes.length; split++) {
      assertThat(parse(shared, bytes, IntStream.of(split))).isEqualTo(expected);
    }
    assertThat(parse(shared, bytes, IntStream.range(1, bytes.length))).isEqualTo(expected);
  }

  @Test
  void acceptsBareLineFeeds() throws BadResponse {
    byte[] bytes = "\nHTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n2\nhi\n0\n\n".getBytes(UTF_8);

    assertThat(parse(new ResponseHead(), bytes, IntStream.range(1, bytes.length)).body())
        .isEqualTo("hi");
  }

  private static Parsed parse(ResponseHead shared, byte[] bytes, IntStream splits)
      throws BadResponse {
    ResponseParser parser = new ResponseParser(shared);
    Collected call = new Collected();
    parser.begin(false, false);
    int from = 0;
    for (int to : IntStream.concat(splits, IntStream.of(bytes.length)).toArray()) {
      assertThat(parser.parse(bytes, from, to, call)).isEqualTo(to);
      from = to;
    }
    assertThat(parser.isDone() || parser.endsAtClose()).isTrue();
    return new Parsed(call.head.code, call.head.headers, call.body.toString(UTF_8));
  }

  private static Parsed byNetty(byte[] bytes) {
    EmbeddedChannel channel = new EmbeddedChannel(new HttpResponseDecoder());
    channel.writeInbound(Unpooled.wrappedBuffer(bytes));
    channel.finish();
    int code = 0;
    Map<String, List<String>> headers = new HashMap<>();
    StringBuilder body = new StringBuilder();
    for (HttpObject part;
        (part = channel.readInbound()) != null;
        ReferenceCountUtil.release(part)) {
      assertThat(part.decoderResult().cause()).isNull();
      if (part instanceof HttpResponse head) {
        code = head.status().code();
        headers.clear();
        head.headers()
            .forEach(
                header ->
                    HeaderBlock.add(
                        headers, HeaderBlock.canonical(header.getKey()), header.getValue()));
      } else {
        body.append(((HttpContent) part).content().toString(UTF_8));
      }
    }
    return new Parsed(code, headers, body.toString());
  }
}
