package dev.sortie.internal.option;

import dev.sortie.internal.protocol.Diversion;
import dev.sortie.internal.text.HostPort;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Addresses as flags give them. Nothing here looks a name up, except where it says so. */
public final class Addresses {
  private static final String PORT = "(\\d{0,5}|\\*)";
  private static final Pattern ADDRESS = Pattern.compile(HostPort.HOST + ":" + PORT);
  private static final Pattern PAIR = Pattern.compile("(?<from>" + ADDRESS + ")[:=](?<to>.+)");

  private Addresses() {}

  /**
   * Parses {@code host:port:host:port} or {@code host:port=host:port,host:port}; the source is
   * first. Any host or port may be a star, which a {@link Diversion} explains. An empty part counts
   * as a star, as in curl. The exception is an empty destination host, which is this machine.
   */
  public static List<InetSocketAddress> connectTo(String text) {
    Matcher pair = PAIR.matcher(text.strip());
    if (!pair.matches()) {
      throw new IllegalArgumentException(
          "expected host:port:host:port, or host:port=host:port,host:port");
    }
    List<InetSocketAddress> all = new ArrayList<>();
    all.add(withWildcards(pair.group("from"), Diversion.ANY_HOST));
    for (String each : pair.group("to").split(",", -1)) {
      all.add(withWildcards(each, "localhost"));
    }
    return all;
  }

  private static InetSocketAddress withWildcards(String text, String emptyHost) {
    InetSocketAddress address =
        HostPort.parse(text.strip().replaceFirst(":\\*?$", ":" + Diversion.ANY_PORT));
    return address.getHostString().isEmpty()
        ? InetSocketAddress.createUnresolved(emptyHost, address.getPort())
        : address;
  }

  /** Parses {@code ip} or {@code ip:port}. */
  public static InetSocketAddress nameServer(String text) {
    InetAddress bare = NetUtil.createInetAddressFromIpAddressString(text.strip());
    if (bare != null) {
      return new InetSocketAddress(bare, 53);
    }
    InetSocketAddress address = HostPort.matches(text) ? HostPort.parse(text) : null;
    InetAddress ip =
        address == null
            ? null
            : NetUtil.createInetAddressFromIpAddressString(address.getHostString());
    if (address == null || ip == null) {
      throw new IllegalArgumentException("expected an IP address, with or without a port");
    }
    return new InetSocketAddress(ip, address.getPort());
  }

  /** Returns an address of this machine, looking its name up if it has one. */
  public static InetAddress local(String text) {
    try (Socket probe = new Socket()) {
      InetAddress address = InetAddress.getByName(text.strip());
      probe.bind(new InetSocketAddress(address, 0));
      return address;
    } catch (IOException e) {
      throw new IllegalArgumentException("it is not an IP address of this machine", e);
    }
  }
}
