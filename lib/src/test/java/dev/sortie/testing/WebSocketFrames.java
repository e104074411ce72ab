package dev.sortie.testing;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;

/** The server's side of WebSocket on a {@link RawServer}, for frames of under 126 bytes. */
public final class WebSocketFrames {
  public static final int FINAL = 0x80;
  public static final int TEXT = 1;
  public static final int CLOSE = 8;
  public static final int PING = 9;
  public static final int PONG = 10;

  private WebSocketFrames() {}

  /** Accepts a handshake. */
  public static void upgrade(RawServer.Received request, RawServer.Peer peer)
      throws IOException, NoSuchAlgorithmException {
    String key =
        request.headers("Sec-WebSocket-Key").get(0) + "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
    peer.write(
        "HTTP/1.1 101 OK\r\nUpgrade: websocket\r\nSec-WebSocket-Accept: "
            + Base64.getEncoder()
                .encodeToString(MessageDigest.getInstance("SHA-1").digest(key.getBytes(UTF_8)))
            + "\r\n\r\n");
  }

  /** Returns a frame whose first byte is given. */
  public static byte[] frame(int first, String payload) {
    byte[] bytes = payload.getBytes(UTF_8);
    return Samples.concat(new byte[] {(byte) first, (byte) bytes.length}, bytes);
  }

  /** Returns the client's next text message, and answers the pings before it. */
  public static String readText(RawServer.Peer peer) throws IOException {
    DataInputStream in = new DataInputStream(peer.socket().getInputStream());
    while (true) {
      int first = in.readUnsignedByte();
      byte[] payload = new byte[in.readUnsignedByte() & 0x7f];
      byte[] mask = in.readNBytes(4);
      for (int i = 0; i < payload.length; i++) {
        payload[i] = (byte) (in.readByte() ^ mask[i % 4]);
      }
      if (first == (FINAL | TEXT)) {
        return new String(payload, UTF_8);
      } else if (first == (FINAL | PING)) {
        peer.write(frame(FINAL | PONG, ""));
      }
    }
  }
}
