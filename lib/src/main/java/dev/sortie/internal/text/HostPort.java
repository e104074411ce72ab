package dev.sortie.internal.text;

import java.net.InetSocketAddress;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a host and a port as flags give them, without looking the name up. */
public final class HostPort {
  /** A name, an IPv4 address, an IPv6 address in brackets, or nothing; as one group. */
  public static final String HOST = "(\\[[^\\]]+\\]|[^:\\[\\]\\s/=,]*)";

  private static final Pattern HOST_PORT = Pattern.compile(HOST + ":(\\d{1,5})");

  private HostPort() {}

  /** Whether text has the form {@code host:port}. */
  public static boolean matches(String text) {
    return HOST_PORT.matcher(text.strip()).matches();
  }

  /** Parses {@code host:port}, in which the host may be empty. */
  public static InetSocketAddress parse(String text) {
    Matcher address = HOST_PORT.matcher(text.strip());
    if (!address.matches() || Integer.parseInt(address.group(2)) > 65535) {
      throw new IllegalArgumentException("expected host:port or [IPv6]:port");
    }
    return InetSocketAddress.createUnresolved(
        address.group(1).replace("[", "").replace("]", ""), Integer.parseInt(address.group(2)));
  }
}
