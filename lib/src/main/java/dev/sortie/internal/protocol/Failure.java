package dev.sortie.internal.protocol;

/**
 * Why a request failed. Code decides by the kind, and never by the message.
 *
 * @param message the hit's error, in plain words that are always the same for the same cause
 */
public record Failure(Kind kind, String message) {
  /** What went wrong. */
  public enum Kind {
    /** The generator ran out of files, ports or memory, so the server is not to blame. */
    OUT_OF_RESOURCES,
    /** Nothing listens at the address. */
    NOT_LISTENING,
    /** The connection could not be opened for another reason, or it ended too soon. */
    CONNECTION,
    TLS,
    TIMEOUT,
    /** The server refused or cancelled this request, and not its connection. */
    REJECTED,
    /** The response is well formed, and its status is not a success. */
    STATUS,
    /** The response breaks its protocol or a limit, or is not the kind that was asked for. */
    BAD_RESPONSE
  }

  public static final Failure RESET_BY_PEER = connection("connection reset by peer");
  public static final Failure CLOSED_EARLY = connection("connection closed before the response");
  public static final Failure CLOSED_IN_HEAD =
      connection("connection closed within the response headers");
  public static final Failure CLOSED_IN_BODY =
      connection("connection closed within the response body");
  public static final Failure HEAD_TOO_LARGE =
      badResponse("response headers are larger than the limit of 1 MiB");
  public static final Failure NO_CLIENT_CERTIFICATE =
      tls("the server requires a client certificate (see -cert)");

  /** Returns a failure of a connection. */
  public static Failure connection(String message) {
    return new Failure(Kind.CONNECTION, message);
  }

  /** Returns a failure of TLS. */
  public static Failure tls(String cause) {
    return new Failure(Kind.TLS, "tls: " + cause);
  }

  /** Returns the timeout of a request that was doing something, such as "connecting". */
  public static Failure timeout(String activity) {
    return new Failure(Kind.TIMEOUT, "timeout " + activity);
  }

  /** Returns the failure of a request whose stream the server has reset with an error code. */
  public static Failure reset(String code) {
    return new Failure(Kind.REJECTED, "stream reset by the server: " + code);
  }

  /** Returns a fault of a response. */
  public static Failure badResponse(String message) {
    return new Failure(Kind.BAD_RESPONSE, message);
  }

  /** Returns a syntax error in a response. */
  public static Failure malformed(String fault) {
    return badResponse("malformed response: " + fault);
  }

  /** Returns a failure of the same kind, whose message first says where it arose. */
  public Failure at(String place) {
    return new Failure(kind, place + ": " + message);
  }
}
