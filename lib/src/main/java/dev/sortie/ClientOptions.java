package dev.sortie;

import dev.sortie.internal.launch.Addresses;
import dev.sortie.internal.launch.Inputs;
import dev.sortie.internal.launch.PemFile;
import dev.sortie.internal.launch.TargetOptions;
import dev.sortie.internal.spec.plan.InputFault;
import dev.sortie.internal.spec.plan.PlanOptions;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.FlagValues;
import dev.sortie.internal.text.Sizes;
import java.math.BigInteger;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** Applies those options of a plan that say how requests are sent, on top of an attacker's own. */
final class ClientOptions {
  private final PlanOptions options;
  private final Inputs inputs;
  private final AttackerBuilder builder;

  ClientOptions(PlanOptions options, Inputs inputs, AttackerBuilder builder) {
    this.options = options;
    this.inputs = inputs;
    this.builder = builder;
  }

  void apply() {
    requests();
    protocols();
    connections();
    tls();
    routes();
  }

  private <T> void set(String key, Function<String, T> read, Function<T, AttackerBuilder> setter) {
    options.value(key, read.andThen(setter));
  }

  private <T> List<T> each(String key, Function<String, T> read) {
    return options.items(key).stream()
        .map(item -> PlanOptions.checking(key, item, () -> read.apply(item)))
        .toList();
  }

  private void requests() {
    // Vegeta takes 0 for workers that start on demand, as all do here.
    set("workers", FlagValues::integer, count -> count == 0 ? builder : builder.workers(count));
    set("max-workers", ClientOptions::maxWorkers, builder::maxWorkers);
    set("name", text -> text, builder::name);
    set("max-body", Sizes::parse, builder::maxBody);
    each("redact-header", name -> builder.redactHeader(name.strip()));
    set("timeout", Durations::parse, builder::timeout);
    set("redirects", FlagValues::integer, builder::redirects);
    set("compression", FlagValues::flag, builder::compression);
    set("chunked", FlagValues::flag, builder::chunked);
  }

  /** Vegeta's default, which scripts may spell out, is the largest unsigned 64-bit number. */
  private static int maxWorkers(String text) {
    if (!text.matches("\\d+")) {
      throw new IllegalArgumentException("expected a whole number, or 0 for no limit");
    }
    BigInteger count = new BigInteger(text);
    return count.bitLength() > 31 ? 0 : count.intValue();
  }

  private void protocols() {
    set("http2", FlagValues::flag, builder::http2);
    set("h2c", FlagValues::flag, builder::h2c);
    set("max-streams", FlagValues::integer, builder::maxStreams);
    set("http3", FlagValues::flag, builder::http3);
    set("ws-reply", FlagValues::flag, builder::webSocketReplies);
    set("ws-greeting", FlagValues::flag, builder::webSocketGreeting);
    for (String file : options.all("proto-set")) {
      PlanOptions.checking(
          "proto-set", file, () -> builder.protoSet(inputs.bytes("proto-set", file)));
    }
  }

  private void connections() {
    set("keepalive", FlagValues::flag, builder::keepAlive);
    set("connect-timeout", Durations::parse, builder::connectTimeout);
    set("max-connection-age", Durations::parse, builder::maxConnectionAge);
    // Go reads 0 as its own default of 2.
    set(
        "connections",
        FlagValues::integer,
        idle -> builder.maxIdleConnections(idle == 0 ? 2 : idle));
    set("max-connections", FlagValues::integer, builder::maxConnections);
    set("transport", text -> text, builder::transport);
  }

  private void tls() {
    set("insecure", FlagValues::flag, builder::insecure);
    set("session-tickets", FlagValues::flag, builder::sessionTickets);
    set("sni", text -> text, name -> name.isEmpty() ? builder : builder.serverName(name));
    if (options.has("tls-ciphers")) {
      builder.ciphers(
          options.items("tls-ciphers").stream()
              .flatMap(names -> Stream.of(names.split(":")))
              .map(String::strip)
              .toList());
    }
    if (options.has("root-certs")) {
      builder.rootCertificates(
          options.items("root-certs").stream()
              .flatMap(file -> new PemFile("root-certs", file, inputs).certificates().stream())
              .toList());
    }
    String cert = options.text("cert");
    String key = options.text("key");
    if (!cert.isEmpty()) {
      PemFile chainFile = new PemFile("cert", cert, inputs);
      List<X509Certificate> chain = chainFile.certificates();
      if (key.isEmpty() && !chainFile.hasKey()) {
        throw new IllegalArgumentException(
            PlanOptions.named("cert", cert)
                + " holds no private key; give the key with -key, or use -root-certs to trust a server's certificate");
      }
      builder.clientCertificate(
          (key.isEmpty() ? chainFile : new PemFile("key", key, inputs)).keyOf(chain.get(0)), chain);
    } else if (!key.isEmpty()) {
      throw new IllegalArgumentException("-key needs -cert");
    }
  }

  private void routes() {
    for (String rule : options.all("connect-to")) {
      List<InetSocketAddress> addresses =
          PlanOptions.checking("connect-to", rule, () -> Addresses.connectTo(rule));
      addresses.stream().skip(1).forEach(to -> builder.connectTo(addresses.get(0), to));
    }
    if (options.flag("4") && options.flag("6")) {
      throw new IllegalArgumentException(
          "-4 and -6 exclude each other; leave both out to use either");
    } else if (options.flag("4") || options.flag("6")) {
      builder.addressFamily(
          options.flag("4") ? StandardProtocolFamily.INET : StandardProtocolFamily.INET6);
    }
    if (options.has("laddr")) {
      builder.localAddresses(each("laddr", Addresses::local));
    }
    if (options.has("resolvers")) {
      builder.resolvers(each("resolvers", Addresses::nameServer));
    }
    set(
        "dns-ttl",
        text -> text.matches("-1[a-z]*") ? Duration.ofNanos(-1) : Durations.parse(text),
        builder::dnsTtl);
    if (!options.text("proxy").isEmpty()) {
      builder.proxy(options.text("proxy"));
    }
    for (String line : options.all("proxy-header")) {
      Map.Entry<String, String> header = TargetOptions.header("proxy-header", line);
      builder.proxyHeader(header.getKey(), header.getValue());
    }
    String socket = options.text("unix-socket");
    if (socket.isEmpty()) {
      return;
    } else if (!options.text("proxy").isEmpty() || options.has("connect-to")) {
      throw new IllegalArgumentException(
          "-unix-socket takes the place of every address, so it cannot go with -proxy or -connect-to");
    } else if (!Files.exists(Path.of(socket))) {
      throw InputFault.of(PlanOptions.named("unix-socket", socket) + ": no such socket");
    }
    builder.unixSocket(Path.of(socket));
  }
}
