package dev.sortie.internal.engine;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.wire.BadResponse;
import dev.sortie.internal.wire.Recoder;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import org.jspecify.annotations.Nullable;

/** Unpacks a hit's gzip body, away from the loops and after its clock has stopped. */
final class Unpacking {
  static final String TOO_LARGE =
      "a response body was larger than the limit of 32 MiB; the rest was read and counted, but not kept";

  /** What a kept body is: gzip unless it has a recoder, and whole or only the start. */
  record Need(boolean whole, @Nullable Recoder recoder) {}

  private Unpacking() {}

  static Hit unpack(Hit hit, @Nullable Need need, long maxBody, Consumer<String> warn) {
    if (need == null) {
      return hit;
    }
    boolean userSetsLimit = maxBody >= 0 && maxBody <= Limits.BODY_BYTES;
    int limit = userSetsLimit ? (int) maxBody : Limits.BODY_BYTES;
    Hit.Builder unpacked = hit.toBuilder();
    if (need.recoder != null) {
      try {
        byte[] body = need.recoder.recode(hit.body());
        return unpacked
            .body(Arrays.copyOf(body, Math.min(limit, body.length)))
            .truncated(body.length > limit)
            .build();
      } catch (BadResponse e) {
        return unpacked
            .body(new byte[0])
            .error(hit.error().isEmpty() ? e.error : hit.error())
            .build();
      }
    }
    Bytes body = new Bytes(Math.min(limit, 4 * hit.body().length));
    try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(hit.body()), 4096)) {
      byte[] buffer = new byte[8192];
      for (int count;
          body.size() < limit
              && (count = in.read(buffer, 0, Math.min(buffer.length, limit - body.size())))
                  >= 0; ) {
        body.write(buffer, 0, count);
      }
      if (in.read() >= 0) {
        unpacked.truncated(true);
        if (!userSetsLimit) {
          warn.accept(TOO_LARGE);
        }
      }
    } catch (IOException e) {
      unpacked.truncated(true);
      if (hit.error().isEmpty() && (need.whole || !(e instanceof EOFException))) {
        unpacked.error("the response body is not valid gzip");
      }
    }
    return unpacked.body(body.toArray()).build();
  }
}
