package dev.sortie.internal.protocol;

import java.util.BitSet;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * Some statuses, written as {@code 404}, {@code 4xx}, {@code 200-204} or gRPC's {@code NOT_FOUND}.
 */
public final class Statuses {
  /** gRPC's statuses, by their numbers. */
  public static final List<String> GRPC =
      List.of(
          "OK CANCELLED UNKNOWN INVALID_ARGUMENT DEADLINE_EXCEEDED NOT_FOUND ALREADY_EXISTS PERMISSION_DENIED RESOURCE_EXHAUSTED FAILED_PRECONDITION ABORTED OUT_OF_RANGE UNIMPLEMENTED INTERNAL UNAVAILABLE DATA_LOSS UNAUTHENTICATED"
              .split(" "));

  private final BitSet codes = new BitSet();
  private final Set<String> names = new HashSet<>();
  private final String text;

  /** Parses statuses with commas between them. */
  public Statuses(String list) {
    text = list.replaceAll("\\s", "");
    for (String item : text.toUpperCase(Locale.ROOT).split(",", -1)) {
      String[] ends = item.split("-", 2);
      if (GRPC.contains(item)) {
        names.add(item);
      } else if (item.matches("[1-9](XX|\\d\\d(-[1-9]\\d\\d)?)")
          && ends[0].compareTo(ends[ends.length - 1]) <= 0) {
        codes.set(
            Integer.parseInt(ends[0].replace('X', '0')),
            Integer.parseInt(ends[ends.length - 1].replace('X', '9')) + 1);
      } else {
        throw new IllegalArgumentException(
            "expected statuses such as 404, 2xx or 200-204, or gRPC's such as NOT_FOUND");
      }
    }
  }

  /** Whether a hit has one of them. gRPC's UNAUTHENTICATED counts as 401. */
  public boolean cover(int code, String error) {
    String name = grpcName(error);
    return codes.get(code)
        || names.contains(name)
        || (name.equals("UNAUTHENTICATED") && codes.get(401));
  }

  private static String grpcName(String error) {
    return error.indexOf(':') < 0 ? error : error.substring(0, error.indexOf(':'));
  }

  /** Whether a redirect is itself what is wanted, since no status that it could lead to is. */
  public boolean endAt(int redirect) {
    return codes.get(redirect) && codes.get(200, 300).isEmpty();
  }

  /** Returns the error of a response, if just these statuses are a success. */
  public String errorOf(Head head, boolean isGrpc) {
    if (isGrpc && names.contains(head.error.isEmpty() ? "OK" : grpcName(head.error))) {
      return "";
    } else if (head.error.isEmpty()) {
      return codes.get(head.code)
          ? ""
          : "unexpected status " + (isGrpc ? "OK" : head.code) + "; expected " + text;
    }
    // Only the status line is forgiven, and no other fault of the response.
    return codes.get(head.code) && head.error.startsWith(Integer.toString(head.code))
        ? ""
        : head.error;
  }
}
