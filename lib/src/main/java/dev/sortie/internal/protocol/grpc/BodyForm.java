package dev.sortie.internal.protocol.grpc;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnknownFieldSet;
import java.io.IOException;
import java.util.regex.Pattern;

/** What the body of a gRPC target is written in, as far as its bytes tell. */
enum BodyForm {
  PROTOBUF,
  /** An object, or another value that cannot be protobuf. */
  JSON,
  /** A value such as {@code 81} that is valid as both. The method's input type decides. */
  EITHER;

  private static final JsonFactory PARSERS = new JsonFactory();

  /** A line feed starts protobuf's field 1 too, so after white space only text is an object. */
  private static final Pattern SPACED_OBJECT =
      Pattern.compile("\\s+\\{\\s*(\"\\w+\"\\s*:(?s:.*))?}\\s*");

  static BodyForm of(byte[] body) {
    int at =
        body.length > 3
                && body[0] == (byte) 0xef
                && body[1] == (byte) 0xbb
                && body[2] == (byte) 0xbf
            ? 3
            : 0;
    if (at == body.length) {
      return PROTOBUF;
    }
    boolean spaced = " \t\r\n".indexOf(body[at]) >= 0;
    // In protobuf a leading brace would open a group, which has long been out of use.
    if (body[at] == '{'
        || (spaced
            && SPACED_OBJECT
                .matcher(new String(body, at, body.length - at, ISO_8859_1))
                .matches())) {
      return JSON;
    } else if (spaced) {
      return isProtobuf(body) || !isJson(body) ? PROTOBUF : JSON;
    } else if ("\"[-0123456789tfn".indexOf(body[at]) < 0 || !isJson(body)) {
      return PROTOBUF;
    }
    return isProtobuf(body) ? EITHER : JSON;
  }

  private static boolean isJson(byte[] body) {
    try (JsonParser parser =
        PARSERS.createParser(new String(body, UTF_8).replaceFirst("^\ufeff", ""))) {
      return parser.nextToken() != null && parser.skipChildren().nextToken() == null;
    } catch (IOException e) {
      return false;
    }
  }

  private static boolean isProtobuf(byte[] body) {
    try {
      return UnknownFieldSet.parseFrom(body).isInitialized();
    } catch (InvalidProtocolBufferException e) {
      return false;
    }
  }
}
