package dev.sortie.internal.codec;

import dev.sortie.internal.Limits;
import dev.sortie.internal.text.Bytes;
import io.airlift.compress.zstd.ZstdInputStream;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.brotli.dec.BrotliInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Decompresses a body from the content codings of RFC 9110 section 8.4: gzip, deflate, br and zstd.
 */
public final class ContentCodings {
  private static final List<String> KNOWN = List.of("gzip", "deflate", "br", "zstd");

  /** The most codings on one body. A few suffice for any server, and each can multiply the work. */
  private static final int MOST_CODINGS = 4;

  /** How unpacking ended. */
  public enum End {
    WHOLE,
    /** The content is longer than the limit. */
    AT_LIMIT,
    /** The packed bytes stop too soon. */
    CUT_SHORT,
    INVALID
  }

  /** As much of the content as could be unpacked, and how unpacking ended. */
  @SuppressWarnings("ArrayRecordComponent") // It is never compared.
  public record Content(byte[] bytes, End end) {}

  private ContentCodings() {}

  /** Returns the codings of Content-Encoding values in one spelling, as in {@code gzip, br}. */
  public static String of(@Nullable List<String> values) {
    if (values == null) {
      return "";
    }
    if (values.size() == 1 && KNOWN.contains(values.get(0))) {
      return values.get(0);
    }
    return values.stream()
        .flatMap(value -> Stream.of(value.toLowerCase(Locale.ROOT).split(",")))
        .map(String::strip)
        .filter(name -> !name.isEmpty() && !name.equals("identity"))
        .map(name -> name.equals("x-gzip") ? "gzip" : name)
        .collect(Collectors.joining(", "));
  }

  /** Whether these codings can be unpacked. */
  public static boolean areKnown(String codings) {
    return !knownNames(codings).isEmpty();
  }

  /** Returns none unless all can be unpacked. */
  private static List<String> knownNames(String codings) {
    List<String> names = codings.contains(",") ? List.of(codings.split(", ")) : List.of(codings);
    return names.size() <= MOST_CODINGS && KNOWN.containsAll(names) ? names : List.of();
  }

  /** Unpacks at most {@code limit} bytes of the content. Codings that are not known are invalid. */
  public static Content unpack(byte[] packed, String codings, int limit) {
    List<String> names = knownNames(codings);
    if (names.isEmpty()) {
      return new Content(new byte[0], End.INVALID);
    }
    Content content = new Content(packed, End.WHOLE);
    // The last coding named is the outermost.
    for (int i = names.size() - 1; i >= 0; i--) {
      Content inner = unpackOne(content.bytes, names.get(i), i == 0 ? limit : Limits.BODY_BYTES);
      content = new Content(inner.bytes, content.end == End.WHOLE ? inner.end : content.end);
    }
    return content;
  }

  private static Content unpackOne(byte[] packed, String coding, int limit) {
    Bytes content = new Bytes((int) Math.min(limit, 4L * packed.length));
    End end =
        switch (coding) {
          case "gzip" -> inflate(Inflating.gzip().add(packed, 0, packed.length), content, limit);
          case "deflate" ->
              inflate(Inflating.deflate().add(packed, 0, packed.length), content, limit);
          default -> decode(packed, coding, content, limit);
        };
    return new Content(content.toArray(), end);
  }

  private static End inflate(Inflating in, Bytes content, int limit) {
    try (in) {
      if (copy(in, content, limit) == End.AT_LIMIT) {
        return End.AT_LIMIT;
      }
      return in.isWhole() ? End.WHOLE : End.CUT_SHORT;
    } catch (IOException e) {
      // Browsers ignore other data after the last member of a body.
      return in.isWhole() ? End.WHOLE : End.INVALID;
    }
  }

  private static End decode(byte[] packed, String coding, Bytes content, int limit) {
    InputStream source = new ByteArrayInputStream(packed);
    try (InputStream in =
        coding.equals("br") ? new BrotliInputStream(source) : new ZstdInputStream(source)) {
      return copy(in, content, limit);
    } catch (EOFException e) {
      return End.CUT_SHORT;
    } catch (IOException | RuntimeException e) {
      return End.INVALID;
    }
  }

  private static End copy(InputStream in, Bytes content, int limit) throws IOException {
    byte[] buffer = new byte[8192];
    while (content.size() < limit) {
      int count = in.read(buffer, 0, Math.min(buffer.length, limit - content.size()));
      if (count < 0) {
        return End.WHOLE;
      }
      content.write(buffer, 0, count);
    }
    return in.read() < 0 ? End.WHOLE : End.AT_LIMIT;
  }
}
