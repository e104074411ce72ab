package dev.sortie.internal.target.replay;

import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The parts of a log's line from which a request is made. */
enum LogField {
  /** When the request began or, if the line has a duration, when it ended. */
  TIME,
  /** In seconds. */
  DURATION,
  DURATION_MS,
  /** The whole request line. */
  REQUEST,
  METHOD,
  PATH,
  /** A path whose percent-escapes the server has undone, as in nginx's {@code $uri}. */
  DECODED_PATH,
  QUERY,
  HOST;

  /** Returns the request of a line's fields, each of which is empty if the line lacks it. */
  static @Nullable LoggedRequest request(
      Function<LogField, String> fields, Function<String, LogTime> times) {
    Function<LogField, String> value = fields.andThen(text -> text.equals("-") ? "" : text);
    String seconds = value.apply(DURATION);
    String millis = value.apply(DURATION_MS);
    double nanos =
        seconds.isEmpty()
            ? millis.isEmpty() ? 0 : Double.parseDouble(millis) * 1e6
            : Double.parseDouble(seconds) * 1e9;
    LogTime start = times.apply(value.apply(TIME)).minus(Math.round(nanos));
    if (!value.apply(REQUEST).isEmpty()) {
      return LoggedRequest.ofLine(start, value.apply(REQUEST), value.apply(HOST));
    }
    String path = value.apply(PATH);
    if (path.isEmpty()) {
      path = value.apply(DECODED_PATH).replace("%", "%25").replace("?", "%3F").replace("#", "%23");
    }
    String query = path.contains("?") ? "" : value.apply(QUERY).replaceFirst("^\\?", "");
    return LoggedRequest.of(
        start, value.apply(METHOD), query.isEmpty() ? path : path + "?" + query, value.apply(HOST));
  }
}
