package dev.sortie.internal.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import dev.sortie.internal.Limits;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Paths are followed in the largest stream that is kept, in a JVM with a small heap. */
class LargeStreamTest {
  /** Prints what each path finds, and then how many events there were. */
  static final class Child {
    private Child() {}

    public static void main(String[] paths) {
      String event = "data: {\"choices\":[{\"delta\":{\"content\":\"w\"}}]}\n\n";
      int events = Limits.KEPT_BODY_BYTES / event.length();
      Duration some = Duration.ofMillis(1);
      CheckContext hit =
          new CheckContext(
              Hit.builder().body(event.repeat(events).getBytes(UTF_8)).stream(
                      new StreamFigures(events, some, some, events, some, true))
                  .build());
      for (String path : paths) {
        List<?> found = JsonField.parse(path).find(hit);
        System.out.println(found.size() + " " + JsonField.text(found.get(0)).length());
      }
      System.out.println(events);
    }
  }

  @Test
  void itsEventsAreNotAllHeldAsValues() throws IOException {
    Process child =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx48m",
                "-cp",
                System.getProperty("java.class.path"),
                Child.class.getName(),
                "$.text",
                "$.events[-1].choices[0].delta",
                "$.events[*].choices[0].delta.content",
                "$..content")
            .redirectErrorStream(true)
            .start();
    try {
      List<String> lines = child.inputReader(UTF_8).lines().toList();
      String events = lines.get(lines.size() - 1);

      assertThat(lines).endsWith("1 " + events, "1 15", events + " 1", events + " 1", events);
    } finally {
      child.destroy();
    }
  }
}
