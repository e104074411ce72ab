package dev.sortie.testing;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;

/** A name server on loopback that answers A queries from a map, and knows no other name. */
public final class NameServer implements AutoCloseable {
  public final Map<String, List<String>> names = new ConcurrentHashMap<>();
  public final AtomicInteger queries = new AtomicInteger();

  /** No answer is sent until this opens. */
  public volatile CountDownLatch gate = new CountDownLatch(0);

  private final DatagramSocket socket = new DatagramSocket(0, InetAddress.getByName("127.0.0.1"));

  public NameServer() throws IOException {
    new Thread(
            () -> {
              try {
                while (true) {
                  java.net.DatagramPacket query = new java.net.DatagramPacket(new byte[512], 512);
                  socket.receive(query);
                  query.setData(answer(ByteBuffer.wrap(query.getData())));
                  gate.await();
                  socket.send(query);
                }
              } catch (IOException | InterruptedException e) {
                // The server was closed.
              }
            })
        .start();
  }

  private byte[] answer(ByteBuffer query) throws IOException {
    StringJoiner name = new StringJoiner(".");
    int at = 12;
    for (; query.get(at) > 0; at += query.get(at) + 1) {
      name.add(new String(query.array(), at + 1, query.get(at), US_ASCII));
    }
    List<String> known = names.get(name.toString());
    List<String> addresses = known != null && query.getShort(at + 1) == 1 ? known : List.of();
    queries.addAndGet(addresses.isEmpty() ? 0 : 1);
    ByteBuffer out =
        ByteBuffer.allocate(512)
            .putShort(query.getShort(0))
            .putShort((short) (known == null ? 0x8183 : 0x8180))
            .putShort((short) 1)
            .putShort((short) addresses.size())
            .putInt(0)
            .put(query.array(), 12, at + 5 - 12);
    for (String address : addresses) {
      out.putShort((short) 0xc00c)
          .putInt(0x00010001)
          .putInt(3600)
          .putShort((short) 4)
          .put(InetAddress.getByName(address).getAddress());
    }
    return Arrays.copyOf(out.array(), out.position());
  }

  public InetSocketAddress address() {
    return (InetSocketAddress) socket.getLocalSocketAddress();
  }

  @Override
  public void close() {
    gate.countDown();
    socket.close();
  }
}
