package dev.sortie.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.protocol.Origin;
import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocket;

/** A server on loopback whose every byte a test decides, with a thread for each connection. */
public final class RawServer implements AutoCloseable {
  /** Answers one request. The connection stays open unless the script ends it. */
  public interface Script {
    void answer(Received request, Peer peer) throws Exception;
  }

  /** A request as it arrived; {@code turn} counts the requests before it on its connection. */
  public record Received(String head, byte[] body, int connection, int turn, Socket socket) {
    public String line() {
      return head.substring(0, head.indexOf("\r\n"));
    }

    public String path() {
      return line().split(" ")[1];
    }

    public List<String> headers(String name) {
      return head.lines()
          .skip(1)
          .filter(line -> line.regionMatches(true, 0, name + ":", 0, name.length() + 1))
          .map(line -> line.substring(name.length() + 1).strip())
          .toList();
    }

    public long seq() {
      return Long.parseLong(headers("X-Sortie-Seq").get(0));
    }
  }

  /** The server's end of a connection. */
  public record Peer(Socket socket, Socket tcp) {
    public void write(String text) throws IOException {
      write(text.getBytes(UTF_8));
    }

    public void write(byte[] bytes) throws IOException {
      socket.getOutputStream().write(bytes);
    }

    public void respond(String status, String body, String... headers) throws IOException {
      write(
          "HTTP/1.1 "
              + status
              + "\r\n"
              + Stream.of(headers).map(line -> line + "\r\n").collect(Collectors.joining())
              + "Content-Length: "
              + body.getBytes(UTF_8).length
              + "\r\n\r\n"
              + body);
    }

    public void ok() throws IOException {
      respond("200 OK", "ok");
    }

    public void close() throws IOException {
      socket.close();
    }

    public void reset() throws IOException {
      tcp.setSoLinger(true, 0);
      tcp.close();
    }

    /** Returns when the client has closed the connection. */
    public void stall() throws IOException {
      socket.getInputStream().transferTo(OutputStream.nullOutputStream());
    }
  }

  public static final Script OK = (request, peer) -> peer.ok();

  private static final Set<Socket> RESERVATIONS = ConcurrentHashMap.newKeySet();

  private final ServerSocket listener = new ServerSocket();
  private final Script script;
  private final Function<Socket, Socket> secure;
  private final String scheme;
  private final List<Received> requests = Collections.synchronizedList(new ArrayList<>());
  private final Set<Socket> open = ConcurrentHashMap.newKeySet();
  private final AtomicInteger connections = new AtomicInteger();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private volatile boolean readsBodies = true;

  public RawServer(Script script) throws IOException {
    this("127.0.0.1", 0, script);
  }

  public RawServer(String address, int port, Script script) throws IOException {
    this(address, port, "http", socket -> socket, script);
  }

  private RawServer(
      String address, int port, String scheme, Function<Socket, Socket> secure, Script script)
      throws IOException {
    this.script = script;
    this.secure = secure;
    this.scheme = scheme;
    listener.setReuseAddress(true);
    listener.bind(new InetSocketAddress(address, port), 4096);
    threads.execute(this::accept);
  }

  /** Returns a server that speaks the JDK's TLS, each socket set up by a function. */
  public static RawServer tls(SSLContext context, Consumer<SSLSocket> setUp, Script script)
      throws IOException {
    return new RawServer(
        "127.0.0.1",
        0,
        "https",
        socket -> {
          try {
            SSLSocket secured =
                (SSLSocket) context.getSocketFactory().createSocket(socket, null, true);
            setUp.accept(secured);
            return secured;
          } catch (IOException e) {
            throw new UncheckedIOException(e);
          }
        },
        script);
  }

  /**
   * Returns a port that nothing listens on. A socket stays bound to it, so that Linux gives it to
   * no other test, while a server that sets SO_REUSEADDR can still listen there.
   */
  public static int freePort() throws IOException {
    Socket reservation = new Socket();
    reservation.setReuseAddress(true);
    reservation.bind(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
    RESERVATIONS.add(reservation);
    return reservation.getLocalPort();
  }

  /** Makes the script run as soon as a request's head has come. */
  public RawServer leavingBodies() {
    readsBodies = false;
    return this;
  }

  private void accept() {
    try {
      while (true) {
        Socket socket = listener.accept();
        socket.setTcpNoDelay(true);
        open.add(socket);
        int number = connections.getAndIncrement();
        threads.execute(() -> serve(socket, number));
      }
    } catch (IOException | RejectedExecutionException e) {
      // The server was closed.
    }
  }

  private void serve(Socket tcp, int number) {
    try (Socket socket = secure.apply(tcp)) {
      InputStream in = new BufferedInputStream(socket.getInputStream());
      for (int turn = 0; !socket.isClosed(); turn++) {
        StringBuilder head = new StringBuilder();
        for (String line = line(in); !line.isEmpty(); line = line(in)) {
          head.append(line).append("\r\n");
        }
        Received request = new Received(head.toString(), new byte[0], number, turn, socket);
        request =
            readsBodies
                ? new Received(request.head(), body(request, in), number, turn, socket)
                : request;
        requests.add(request);
        script.answer(request, new Peer(socket, tcp));
      }
    } catch (Exception e) {
      // The client has left, or the server was closed.
    } finally {
      open.remove(tcp);
    }
  }

  private static byte[] body(Received request, InputStream in) throws IOException {
    if (request.headers("Transfer-Encoding").isEmpty()) {
      return in.readNBytes(
          request.headers("Content-Length").stream().mapToInt(Integer::parseInt).sum());
    }
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    for (int size = -1; size != 0; line(in)) {
      size = Integer.parseInt(line(in), 16);
      body.write(in.readNBytes(size));
    }
    return body.toByteArray();
  }

  private static String line(InputStream in) throws IOException {
    ByteArrayOutputStream line = new ByteArrayOutputStream();
    for (int c = in.read(); c != '\n'; c = in.read()) {
      if (c < 0) {
        throw new EOFException();
      }
      line.write(c);
    }
    return line.toString(UTF_8).stripTrailing();
  }

  public int port() {
    return listener.getLocalPort();
  }

  public String url() {
    return scheme
        + "://"
        + Origin.address(listener.getInetAddress().getHostAddress(), port())
        + "/";
  }

  public List<Received> requests() {
    return List.copyOf(requests);
  }

  public int connections() {
    return connections.get();
  }

  public int openConnections() {
    return open.size();
  }

  @Override
  public void close() throws IOException {
    listener.close();
    threads.shutdownNow();
    for (Socket socket : open) {
      socket.close();
    }
  }
}
