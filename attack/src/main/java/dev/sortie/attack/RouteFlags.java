package dev.sortie.attack;

import dev.sortie.AttackerBuilder;
import dev.sortie.command.Exit;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Where connections come from and go to. */
@Command(optionListHeading = "Addresses, DNS and proxies")
final class RouteFlags {
  @Option(
      names = "-connect-to",
      paramLabel = "FROM:TO",
      description = "Connect elsewhere: host:port:host:port, or host:port=to1,to2; repeatable.")
  private List<String> connectTo = new ArrayList<>();

  @Option(
      names = "-unix-socket",
      paramLabel = "PATH",
      description = "Connect to this socket in place of the URL's host.")
  private String unixSocket = "";

  @Option(
      names = "-laddr",
      paramLabel = "IP",
      split = ",",
      description = "The local address; repeat it for more ports.")
  private List<String> localAddresses = new ArrayList<>();

  @Option(names = "-4", description = "Use only IPv4.")
  private boolean v4;

  @Option(names = "-6", description = "Use only IPv6.")
  private boolean v6;

  @Option(
      names = "-dns-ttl",
      paramLabel = "DURATION",
      description = "How long to keep a name's addresses; 0 for good, -1 not at all (default 0).")
  private String dnsTtl = "0";

  @Option(
      names = "-resolvers",
      paramLabel = "ADDRESSES",
      split = ",",
      description = "Name servers, as ip or ip:port, in place of the system's.")
  private List<String> resolvers = new ArrayList<>();

  @Option(
      names = "-proxy",
      paramLabel = "URL",
      description = "An http:// or socks5:// proxy, in place of HTTP_PROXY and HTTPS_PROXY.")
  private String proxy = "";

  @Option(
      names = "-proxy-header",
      paramLabel = "'NAME: VALUE'",
      description = "Add a header to CONNECT requests; repeatable.")
  private List<String> proxyHeaders = new ArrayList<>();

  void apply(AttackerBuilder builder) {
    for (String rule : connectTo) {
      List<InetSocketAddress> addresses =
          Exit.checking("-connect-to", rule, () -> Addresses.connectTo(rule));
      addresses.stream().skip(1).forEach(to -> builder.connectTo(addresses.get(0), to));
    }
    if (v4 && v6) {
      throw Exit.usage("-4 and -6 exclude each other; leave both out to use either");
    } else if (v4 || v6) {
      builder.addressFamily(v4 ? StandardProtocolFamily.INET : StandardProtocolFamily.INET6);
    }
    builder.localAddresses(
        localAddresses.stream()
            .filter(text -> !text.isEmpty())
            .map(text -> Exit.checking("-laddr", text, () -> Addresses.local(text)))
            .toList());
    builder.resolvers(
        resolvers.stream()
            .filter(text -> !text.isEmpty())
            .map(text -> Exit.checking("-resolvers", text, () -> Addresses.nameServer(text)))
            .toList());
    Exit.checking(
        "-dns-ttl",
        dnsTtl,
        () ->
            builder.dnsTtl(
                dnsTtl.matches("-1[a-z]*") ? Duration.ofNanos(-1) : Durations.parse(dnsTtl)));
    if (!proxy.isEmpty()) {
      builder.proxy(proxy);
    }
    for (String line : proxyHeaders) {
      Map.Entry<String, String> header = TargetFlags.header("-proxy-header", line);
      builder.proxyHeader(header.getKey(), header.getValue());
    }
    if (!unixSocket.isEmpty()) {
      applyUnixSocket(builder);
    }
  }

  private void applyUnixSocket(AttackerBuilder builder) {
    if (!proxy.isEmpty() || !connectTo.isEmpty()) {
      throw Exit.usage(
          "-unix-socket takes the place of every address, so it cannot go with -proxy or -connect-to");
    } else if (!Files.exists(Path.of(unixSocket))) {
      throw Exit.failed("-unix-socket " + Printable.quote(unixSocket) + ": no such socket");
    }
    builder.unixSocket(Path.of(unixSocket));
  }
}
