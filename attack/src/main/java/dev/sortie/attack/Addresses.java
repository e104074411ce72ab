package dev.sortie.attack;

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
final class Addresses {
  private static final String HOST = "(\\[[^\\]]+\\]|[^:\\[\\]\\s/=,]*)";
  private static final Pattern HOST_PORT = Pattern.compile(HOST + ":(\\d{1,5})");
  private static final Pattern PAIR = Pattern.compile("(" + HOST + ":\\d+)[:=](.+)");

  private Addresses() {}

  /** Parses {@code host:port}, in which the host may be empty. */
  static InetSocketAddress hostAndPort(String text) {
    Matcher address = HOST_PORT.matcher(text.strip());
    if (!address.matches() || Integer.parseInt(address.group(2)) > 65535) {
      throw new IllegalArgumentException("expected host:port or [IPv6]:port");
    }
    return InetSocketAddress.createUnresolved(
        address.group(1).replace("[", "").replace("]", ""), Integer.parseInt(address.group(2)));
  }

  /**
   * Parses {@code host:port:host:port} or {@code host:port=host:port,host:port}; the source is
   * first.
   */
  static List<InetSocketAddress> connectTo(String text) {
    Matcher pair = PAIR.matcher(text.strip());
    if (!pair.matches()) {
      throw new IllegalArgumentException(
          "expected host:port:host:port, or host:port=host:port,host:port");
    }
    List<InetSocketAddress> all = new ArrayList<>();
    for (String each : (pair.group(1) + "," + pair.group(3)).split(",", -1)) {
      InetSocketAddress address = hostAndPort(each);
      all.add(
          address.getHostString().isEmpty()
              ? InetSocketAddress.createUnresolved("localhost", address.getPort())
              : address);
    }
    return all;
  }

  /** Parses {@code ip} or {@code ip:port}. */
  static InetSocketAddress nameServer(String text) {
    InetAddress bare = NetUtil.createInetAddressFromIpAddressString(text.strip());
    if (bare != null) {
      return new InetSocketAddress(bare, 53);
    }
    InetSocketAddress address =
        HOST_PORT.matcher(text.strip()).matches() ? hostAndPort(text) : null;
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
  static InetAddress local(String text) {
    try (Socket probe = new Socket()) {
      InetAddress address = InetAddress.getByName(text.strip());
      probe.bind(new InetSocketAddress(address, 0));
      return address;
    } catch (IOException e) {
      throw new IllegalArgumentException("it is not an IP address of this machine", e);
    }
  }
}
