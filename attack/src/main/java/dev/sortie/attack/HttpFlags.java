package dev.sortie.attack;

import dev.sortie.AttackerBuilder;
import dev.sortie.command.Exit;
import java.time.Duration;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** How each request is made. */
@Command(optionListHeading = "HTTP")
final class HttpFlags {
  @Option(
      names = "-timeout",
      paramLabel = "DURATION",
      description = "The deadline for each request, waits included; 0 for none (default 30s).")
  private Duration timeout = Duration.ofSeconds(30);

  @Option(
      names = "-redirects",
      paramLabel = "N",
      description = "The most redirects to follow; -1 records the redirect itself (default 10).")
  private int redirects = 10;

  @Option(
      names = "-compression",
      description = "Ask for gzip, and unpack it after the clock stops (default true).")
  private boolean compression = true;

  @Option(names = "-chunked", description = "Send bodies in chunks, without a length.")
  private boolean chunked;

  @Option(names = "-http2", description = "Offer HTTP/2 to https servers (default true).")
  private boolean http2 = true;

  @Option(names = "-h2c", description = "Speak HTTP/2 to http servers, by prior knowledge.")
  private boolean h2c;

  @Option(
      names = "-max-streams",
      paramLabel = "N",
      description =
          "The most requests at once on an HTTP/2 or HTTP/3 connection (default 0, the server's limit).")
  private int maxStreams;

  void apply(AttackerBuilder builder) {
    builder.timeout(timeout).compression(compression).chunked(chunked).http2(http2).h2c(h2c);
    Exit.checking("-redirects", redirects, () -> builder.redirects(redirects));
    Exit.checking("-max-streams", maxStreams, () -> builder.maxStreams(maxStreams));
  }
}
