package dev.sortie.internal.protocol.http2;

import dev.sortie.internal.protocol.Arrivals;
import dev.sortie.internal.protocol.Call;
import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.ConnectionListener;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.SocketReader;
import dev.sortie.target.Target;
import io.netty.buffer.Unpooled;
import io.netty.channel.embedded.EmbeddedChannel;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Whatever a server sends, each call ends exactly once, and no exception escapes. */
public final class FrameFuzzer {
  private static final byte[] SETTINGS = {0, 0, 0, 4, 0, 0, 0, 0, 0};
  private static final Settings DEFAULTS = new Settings.Builder().build();
  private static final Http2 PROTOCOL = new Http2(DEFAULTS, SocketReader.NONE, new Arrivals());
  private static final List<Request> REQUESTS =
      List.of(
          new Request(Target.get("http://a.test/"), DEFAULTS),
          new Request(Target.of("POST", "http://a.test/").withBody(new byte[70_000]), DEFAULTS));
  private static final Set<String> ENDINGS = Set.of("complete", "fail", "stale", "refused");

  private FrameFuzzer() {}

  /** The inputs that fuzzing starts from. */
  public static List<byte[]> seeds() {
    // The heads of two responses, of which the second ends there, and then the body of the first.
    String responses =
        "000006 01 04 00000001 884001610162"
            + "000006 01 05 00000003 884001610162"
            + "000001 00 01 00000001 78";
    // A larger window, a ping, a refused stream, and GOAWAY.
    String control =
        "000004 08 00 00000000 00010000"
            + "000008 06 00 00000000 0102030405060708"
            + "000004 03 00 00000003 00000007"
            + "000008 07 00 00000000 0000000100000000";
    return Stream.of(responses, control)
        .map(frames -> HexFormat.of().parseHex(frames.replace(" ", "")))
        .toList();
  }

  public static void fuzzerTestOneInput(byte[] bytes) {
    EmbeddedChannel channel = new EmbeddedChannel();
    Connection connection =
        PROTOCOL.start(
            channel,
            REQUESTS.get(0).origin,
            standIn(ConnectionListener.class, (self, method, args) -> null));
    channel.writeInbound(Unpooled.wrappedBuffer(SETTINGS));
    int[] endings = new int[REQUESTS.size()];
    for (int i = 0; i < endings.length; i++) {
      int index = i;
      connection.send(
          standIn(
              Call.class,
              (self, method, args) -> {
                endings[index] += ENDINGS.contains(method.getName()) ? 1 : 0;
                // What an exception that reached the pipeline would be described as.
                if (args != null && Failure.connection("connection failed").equals(args[0])) {
                  endings[index] = -100;
                }
                return method.getName().equals("request") ? REQUESTS.get(index) : (Object) 0L;
              }));
    }
    int half = bytes.length / 2;
    channel.writeInbound(
        Unpooled.wrappedBuffer(bytes, 0, half),
        Unpooled.wrappedBuffer(bytes, half, bytes.length - half));
    channel.finishAndReleaseAll();
    if (Arrays.stream(endings).anyMatch(count -> count != 1)) {
      throw new AssertionError("endings " + Arrays.toString(endings));
    }
  }

  private static <T> T standIn(Class<T> type, java.lang.reflect.InvocationHandler handler) {
    return type.cast(
        java.lang.reflect.Proxy.newProxyInstance(
            type.getClassLoader(), new Class<?>[] {type}, handler));
  }
}
