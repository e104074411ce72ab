package dev.sortie.internal.target.curl;

import dev.sortie.internal.text.HostPort;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Turns {@code --connect-to} and {@code --resolve} into rules of Sortie's {@code connect-to}. Curl
 * applies the first {@code --connect-to} that matches, and then {@code --resolve} to its outcome.
 * Sortie applies one rule, so each pair that can meet becomes a rule of its own.
 */
final class CurlRoutes {
  private static final String ANY = "*";
  private static final int MOST_RULES = 10_000;
  private static final Pattern CONNECT_TO =
      Pattern.compile(HostPort.HOST + ":(\\d{0,5}):" + HostPort.HOST + ":(\\d{0,5})");
  private static final Pattern RESOLVE =
      Pattern.compile("([+-]?)" + HostPort.HOST + ":(\\d{1,5})(?::([^,]+).*)?");

  /** A host and a port, either of which may be a star. */
  private record Address(String host, String port) {
    static Address of(String host, String port) {
      return new Address(
          host.isEmpty() ? ANY : host.toLowerCase(Locale.ROOT), port.isEmpty() ? ANY : port);
    }

    /** Returns it with another's parts in place of its stars. */
    Address or(Address other) {
      return new Address(
          host.equals(ANY) ? other.host : host, port.equals(ANY) ? other.port : port);
    }

    boolean overlaps(Address other) {
      return or(other).equals(other.or(this));
    }

    @Override
    public String toString() {
      return host + ":" + port;
    }
  }

  private static final Address EVERY = new Address(ANY, ANY);

  private final Map<Address, Address> diverted = new LinkedHashMap<>();
  private final Map<Address, Address> resolved = new LinkedHashMap<>();

  void connectTo(String value) {
    Matcher rule = CONNECT_TO.matcher(value);
    if (!rule.matches()) {
      throw new IllegalArgumentException(
          "expected host:port:host:port, in which any part may be empty");
    }
    Address to = Address.of(rule.group(3), rule.group(4));
    if (!to.equals(EVERY)) {
      diverted.putIfAbsent(Address.of(rule.group(1), rule.group(2)), to);
    }
  }

  /** Of several addresses curl uses the first that works, and here the first is taken. */
  void resolve(String value) {
    Matcher entry = RESOLVE.matcher(value);
    boolean removes = value.startsWith("-");
    if (!entry.matches() || entry.group(2).isEmpty() || (entry.group(4) == null && !removes)) {
      throw new IllegalArgumentException("expected host:port:address");
    }
    Address name = Address.of(entry.group(2), entry.group(3));
    if (removes) {
      resolved.remove(name);
    } else {
      String ip = entry.group(4).replaceAll("[\\[\\]]", "");
      resolved.put(name, new Address(ip.contains(":") ? "[" + ip + "]" : ip, name.port));
    }
  }

  boolean resolves() {
    return !resolved.isEmpty();
  }

  /** Returns the rules in the order in which they are to be tried. */
  List<String> rules() {
    if ((diverted.size() + 1L) * resolved.size() > MOST_RULES) {
      throw new IllegalArgumentException(
          "--resolve and --connect-to come to more than the limit of " + MOST_RULES + " rules");
    }
    List<Map.Entry<Address, Address>> names = new ArrayList<>(resolved.entrySet());
    names.sort(Comparator.comparing(name -> name.getKey().host.equals(ANY)));
    Map<Address, Address> steps = new LinkedHashMap<>(diverted);
    steps.putIfAbsent(EVERY, EVERY);
    Map<Address, Address> rules = new LinkedHashMap<>();
    steps.forEach(
        (from, to) -> {
          for (Map.Entry<Address, Address> name : names) {
            if (to.or(from).overlaps(name.getKey())) {
              // A part that the rule keeps from the URL must be the one that is resolved.
              Address needed =
                  new Address(
                      to.host.equals(ANY) ? name.getKey().host : ANY,
                      to.port.equals(ANY) ? name.getKey().port : ANY);
              rules.putIfAbsent(from.or(needed), name.getValue());
            }
          }
          if (!to.equals(EVERY)) {
            rules.putIfAbsent(from, to);
          }
        });
    return rules.entrySet().stream().map(rule -> rule.getKey() + ":" + rule.getValue()).toList();
  }
}
