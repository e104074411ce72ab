package dev.sortie.internal.protocol.http1;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.protocol.BadResponse;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpResponseDecoder;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;

/** The response parser beside Netty's decoder, on nginx's response. */
@State(Scope.Thread)
public class ResponseBenchmark {
  private final byte[] response =
      ("HTTP/1.1 200 OK\r\nServer: nginx/1.22.1\r\nDate: Fri, 15 Jan 2027 08:00:00 GMT\r\nContent-Type: application/json\r\n"
              + "Content-Length: 71\r\nConnection: keep-alive\r\n\r\n"
              + "x".repeat(71))
          .getBytes(US_ASCII);
  private final ResponseParser parser = new ResponseParser(new ResponseHead());
  private final Ignoring listener = new Ignoring();
  private final EmbeddedChannel netty = new EmbeddedChannel(new HttpResponseDecoder());

  @Benchmark
  public int byHandRepeated() throws BadResponse {
    parser.begin(false, false);
    return parser.parse(response, 0, response.length, listener);
  }

  @Benchmark
  public int byHandChanging() throws BadResponse {
    response[36] ^= 1;
    return byHandRepeated();
  }

  @Benchmark
  public boolean byNetty() {
    netty.pipeline().fireChannelRead(Unpooled.wrappedBuffer(response));
    return netty.releaseInbound();
  }
}
