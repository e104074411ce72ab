package dev.sortie.internal.target;

import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.io.InputStream;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads targets in the http format: a line {@code METHOD URL}, then header lines, then at most one
 * {@code @file}.
 */
final class HttpTargetReader extends TargetReader {
  private static final Pattern BARE_URL = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*://");
  private static final Pattern REQUEST =
      Pattern.compile("([^\\h:@]+)\\h++([^:].*)", Pattern.DOTALL);
  private static final Pattern WEIGHTED = Pattern.compile("(-?[\\d.]+%?)\\h++(.+)", Pattern.DOTALL);
  private static final Pattern VERSION = Pattern.compile("(?<=\\h)HTTP/\\d(\\.\\d)?$");

  /** A host and port without a scheme, which would otherwise pass for a header. */
  private static final Pattern ADDRESS =
      Pattern.compile("(?:localhost|[\\w-]*\\.[\\w.-]+):\\d+(?:/.*)?|[\\w-]+:\\d+/.*");

  /** Bodies are shared between the targets that name them for as long as any is in use. */
  private final Map<Path, WeakReference<byte[]>> bodies = new LinkedHashMap<>();

  private @Nullable String pending;

  HttpTargetReader(InputStream in) throws IOException {
    super(in);
  }

  @Override
  public Set<Path> bodyFiles() {
    return bodies.keySet();
  }

  @Override
  @Nullable RawTarget read() throws IOException {
    String line = nextLine();
    while (line != null && line.isEmpty()) {
      line = nextLine();
    }
    if (line == null) {
      return null;
    }
    RawTarget target = request(line);
    for (line = nextLine(); line != null && !line.isEmpty(); line = nextLine()) {
      if (line.startsWith("@")) {
        return target.withBody(body(line.substring(1).strip()));
      } else if (isRequest(line)) {
        pending = line;
        break;
      }
      target = withHeader(target, line);
    }
    return target;
  }

  private @Nullable String nextLine() throws IOException {
    String line = pending;
    pending = null;
    while (line == null && lines.next()) {
      String text = line();
      line = text.startsWith("#") ? null : text;
    }
    return line;
  }

  private static boolean isRequest(String line) {
    return line.startsWith("{{")
        || BARE_URL.matcher(line).lookingAt()
        || REQUEST.matcher(line).matches()
        || ADDRESS.matcher(line).matches();
  }

  private RawTarget request(String line) {
    Matcher weighted = WEIGHTED.matcher(line);
    return weighted.matches()
        ? unweighted(weighted.group(2)).withWeight(weighted.group(1))
        : unweighted(line);
  }

  private RawTarget unweighted(String line) {
    if (line.startsWith("{{")) {
      return startTarget("GET", line);
    } else if (line.startsWith("{") || line.startsWith("[")) {
      throw new IllegalArgumentException(
          "this looks like JSON; use -format=json for JSON targets, or @file for a body");
    } else if (line.startsWith("@")) {
      throw new IllegalArgumentException(
          "a body must follow its request line and headers, once and with no blank line between");
    }
    String text = VERSION.matcher(line).replaceFirst("").strip();
    Matcher request = REQUEST.matcher(text);
    if (request.matches()) {
      return startTarget(request.group(1), request.group(2));
    } else if (text.contains(": ") && !BARE_URL.matcher(text).lookingAt()) {
      throw new IllegalArgumentException(
          "expected METHOD URL; a header must follow its request line with no blank line between, and come before the body");
    } else if (text.matches("[A-Z]+")) {
      throw new IllegalArgumentException("expected a URL after " + Printable.quote(text));
    }
    return startTarget(RawTarget.usualMethod(text, false), text);
  }

  private static RawTarget withHeader(RawTarget target, String line) {
    int colon = line.indexOf(':');
    if (colon < 0 || line.startsWith("{")) {
      throw new IllegalArgumentException(
          "expected 'Name: value', @file or METHOD URL, but found " + Printable.quote(line));
    }
    return target.withHeader(line.substring(0, colon).strip(), line.substring(colon + 1));
  }

  private byte[] body(String name) {
    try {
      Path path = Path.of(name);
      WeakReference<byte[]> shared = bodies.get(path);
      byte[] body = shared == null ? null : shared.get();
      if (body == null) {
        body = Bodies.read(path);
        if (bodies.size() >= 100_000) {
          bodies.values().removeIf(each -> each.get() == null);
        }
        bodies.put(path, new WeakReference<>(body));
      }
      return body;
    } catch (IOException e) {
      throw new IllegalArgumentException(
          "cannot read the body "
              + Printable.quote(name)
              + ": "
              + Printable.cause(e)
              + "; its path is relative to the working directory",
          e);
    }
  }
}
