package dev.sortie.attack;

import dev.sortie.AttackerBuilder;
import dev.sortie.command.Exit;
import dev.sortie.internal.text.Printable;
import java.nio.file.Path;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Whom to trust, and what to show. */
@Command(optionListHeading = "TLS")
final class TlsFlags {
  @Option(
      names = {"-insecure", "-k"},
      description = "Verify neither the certificate chain nor the host name.")
  private boolean insecure;

  @Option(
      names = "-root-certs",
      paramLabel = "FILES",
      split = ",",
      description = "PEM certificates to trust in place of the system's.")
  private List<String> roots = new ArrayList<>();

  @Option(names = "-cert", paramLabel = "FILE", description = "The client's PEM certificate chain.")
  private String cert = "";

  @Option(
      names = "-key",
      paramLabel = "FILE",
      description = "Its PEM key, unless that is in the -cert file.")
  private String key = "";

  @Option(names = "-session-tickets", description = "Resume TLS sessions.")
  private boolean sessionTickets;

  @Option(
      names = "-sni",
      paramLabel = "NAME",
      description = "The name to send and verify in place of the URL's host.")
  private String sni = "";

  @Option(
      names = "-tls-ciphers",
      paramLabel = "NAMES",
      split = "[,:]",
      description = "The cipher suites to offer.")
  private List<String> ciphers = new ArrayList<>();

  /** Also adds the files that it reads to a list. */
  void apply(AttackerBuilder builder, List<Path> inputs) {
    builder
        .insecure(insecure)
        .sessionTickets(sessionTickets)
        .ciphers(ciphers.stream().map(String::strip).toList());
    if (!sni.isEmpty()) {
      Exit.checking("-sni", sni, () -> builder.serverName(sni));
    }
    builder.rootCertificates(
        roots.stream()
            .filter(file -> !file.isEmpty())
            .flatMap(file -> new PemFile("-root-certs", file, inputs).certificates().stream())
            .toList());
    if (!cert.isEmpty()) {
      PemFile chainFile = new PemFile("-cert", cert, inputs);
      List<X509Certificate> chain = chainFile.certificates();
      PemFile keyFile = key.isEmpty() ? chainFile : new PemFile("-key", key, inputs);
      if (key.isEmpty() && !chainFile.hasKey()) {
        throw Exit.usage(
            "-cert "
                + Printable.quote(cert)
                + " holds no private key; give the key with -key, or use -root-certs to trust a server's certificate");
      }
      builder.clientCertificate(keyFile.keyOf(chain.get(0)), chain);
    } else if (!key.isEmpty()) {
      throw Exit.usage("-key needs -cert");
    }
  }
}
