package dev.sortie.internal.protocol;

import java.io.FileNotFoundException;
import java.net.NoRouteToHostException;
import java.nio.channels.ClosedChannelException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLException;

/** Turns network exceptions into error texts, the same for the same cause on every transport. */
public final class Failures {
  public static final String CLOSED_EARLY = "connection closed before the response";
  public static final String CLOSED_IN_HEAD = "connection closed within the response headers";
  public static final String CLOSED_IN_BODY = "connection closed within the response body";
  public static final String HEAD_TOO_LARGE = "response headers are larger than the limit of 1 MiB";
  public static final String RESET = "connection reset by peer";

  public static final String NO_CLIENT_CERTIFICATE =
      "tls: the server requires a client certificate (see -cert)";

  private static final String NO_DESCRIPTORS =
      "the generator is out of file descriptors (raise ulimit -n)";
  private static final String NO_PORTS =
      "the generator is out of local ports (keep connections alive, or add -laddr addresses)";
  private static final String BAD_CHAIN =
      "tls: the certificate is not signed by a trusted authority (see -root-certs and -insecure)";
  private static final String BAD_NAME = "tls: the certificate is not valid for this host name";

  /**
   * Pairs of a lower-case fragment of an exception's message and the error text for it. The first
   * match counts.
   */
  private static final String[] CAUSES = {
    "connection refused",
    "connection refused",
    "connection reset",
    RESET,
    "broken pipe",
    RESET,
    "too many open files",
    NO_DESCRIPTORS,
    "assign requested address",
    NO_PORTS,
    "address already in use",
    NO_PORTS,
    "address not available",
    NO_PORTS,
    "no buffer space",
    "the generator is out of socket buffers",
    "network is unreachable",
    "network is unreachable",
    "no route to host",
    "no route to host",
    "no such file",
    "no such socket",
    "permission denied",
    "permission denied",
    "timed out",
    "connection timed out",
    "no subject alternative",
    BAD_NAME,
    "no name matching",
    BAD_NAME,
    "notafter",
    "tls: the certificate has expired",
    "notbefore",
    "tls: the certificate is not valid yet",
    "unable to find valid certification path",
    BAD_CHAIN,
    "path does not chain",
    BAD_CHAIN,
    "signature check failed",
    BAD_CHAIN,
    // QUIC's TLS does not say whether the chain or the name was wrong.
    "certificate_verify_failed",
    "tls: the certificate is not trusted, or not valid for this host name (see -root-certs and -insecure)",
    "wrong_version_number",
    "tls: the server does not speak TLS",
    "not an ssl/tls record",
    "tls: the server does not speak TLS",
    "unrecognized ssl message",
    "tls: the server does not speak TLS",
    "certificate_required",
    NO_CLIENT_CERTIFICATE,
  };

  /** BoringSSL's reason code, or the alert that the JDK names. */
  private static final Pattern TLS_REASON =
      Pattern.compile("(?:alert_|alert: |openssl_internal:(?!\\w*alert_))([a-z_]+)");

  private static final Pattern SYSCALL =
      Pattern.compile("failed(?: with error\\(-?\\d+\\))?: ([a-z ]+)");

  private Failures() {}

  /** Returns the cause without class names, addresses or anything else that varies. */
  public static String describe(Throwable failure) {
    StringBuilder messages = new StringBuilder();
    boolean tls = false;
    boolean closed = false;
    int depth = 0;
    for (Throwable cause = failure; cause != null && depth++ < 10; cause = cause.getCause()) {
      if (cause instanceof FileNotFoundException) {
        return "no such socket";
      } else if (cause instanceof NoRouteToHostException) {
        return "no route to host";
      } else if (cause instanceof OutOfMemoryError) {
        return "the generator is out of memory";
      }
      tls |= cause instanceof SSLException;
      closed |= cause instanceof ClosedChannelException;
      messages.append(cause.getMessage()).append('\n');
    }
    String text = messages.toString().toLowerCase(Locale.ROOT);
    for (int i = 0; i < CAUSES.length; i += 2) {
      if (text.contains(CAUSES[i])) {
        return CAUSES[i + 1];
      }
    }
    Matcher reason = (tls ? TLS_REASON : SYSCALL).matcher(text);
    if (reason.find()) {
      return (tls ? "tls: " : "") + reason.group(1).replace('_', ' ').strip();
    }
    return closed ? "connection closed" : tls ? "tls: protocol error" : "connection failed";
  }
}
