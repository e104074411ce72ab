package dev.sortie.internal.target;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Settings;
import java.io.ByteArrayInputStream;
import java.io.IOException;

/** Any bytes are targets that can be sent, or a fault that names its line. */
public final class TargetFuzzer {
  private TargetFuzzer() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    // A body's path would let the input choose which file is read.
    if (new String(bytes, ISO_8859_1).matches("(?s).*@.*[/.].*")) {
      return;
    }
    for (TargetReader.Format format : TargetReader.Format.values()) {
      try {
        TargetReader reader = TargetReader.of(new ByteArrayInputStream(bytes), format);
        for (RawTarget target = reader.next(); target != null; target = reader.next()) {
          Request request =
              new Request(
                  target.method(),
                  dev.sortie.internal.text.Url.parse(target.url()),
                  target.headers(),
                  target.body(),
                  new Settings.Builder().build());
          if (!(request.url.path() + request.url.authority()).matches("[!-~]+")) {
            throw new AssertionError("cannot stand in a request line: " + request.url.path());
          }
        }
      } catch (IOException e) {
        if (!e.getMessage().startsWith("line ")) {
          throw new AssertionError(e);
        }
      }
    }
  }
}
