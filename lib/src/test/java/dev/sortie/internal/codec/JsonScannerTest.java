package dev.sortie.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.text.Bytes;
import dev.sortie.testing.RandomHits;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import org.junit.jupiter.api.Test;

/** The hand-written JSON paths, held against Jackson, which they stand in for. */
class JsonScannerTest {
  @Provide
  Arbitrary<Hit> hits() {
    return RandomHits.any().map(hit -> hit.toBuilder().tags(Map.of()).checks(Map.of()).build());
  }

  private static byte[] line(Hit hit) {
    Bytes out = new Bytes(16);
    new JsonEncoder().encode(hit, out);
    return Arrays.copyOf(out.array(), out.size() - 1);
  }

  @Property(seed = "2")
  void jacksonReadsWhatTheEncoderWrites(@ForAll("hits") Hit hit) throws IOException {
    byte[] line = line(hit);

    assertThat(new JsonRecord().parse(line, 0, line.length)).isEqualTo(hit);
    assertThat(new String(line, UTF_8).chars()).noneMatch(Character::isISOControl);
  }

  @Property(seed = "3", tries = 5000)
  void whatTheScannerAcceptsJacksonReadsAlike(@ForAll("hits") Hit hit, @ForAll long seed)
      throws IOException {
    byte[] line = line(hit);
    JsonScanner scanner = new JsonScanner(Detail.WHOLE);
    JsonScanner figures = new JsonScanner(Detail.FIGURES);
    scanner.scan(line, 0, line.length);
    figures.scan(line, 0, line.length);
    Random random = new Random(seed);
    int at = random.nextInt(line.length);
    line[at] = line[at] < 0 ? line[at] : (byte) "\"\\,:{}[]09-.eu n".charAt(random.nextInt(16));
    int end = random.nextInt(8) == 0 ? random.nextInt(line.length) : line.length;
    Hit scanned = scanner.scan(line, 0, end);

    if (scanned != null) {
      assertThat(new JsonRecord().parse(line, 0, end)).isEqualTo(scanned);
      assertThat(figures.scan(line, 0, end))
          .isEqualTo(scanned.toBuilder().body(new byte[0]).headers(Map.of()).build());
    }
  }

  @Test
  void theScannerTakesEveryLineOfVegeta() throws IOException {
    JsonScanner whole = new JsonScanner(Detail.WHOLE);
    JsonScanner figures = new JsonScanner(Detail.FIGURES);
    for (String text : Files.readAllLines(Samples.path("vegeta.json"))) {
      byte[] line = text.getBytes(UTF_8);
      Hit expected = new JsonRecord().parse(line, 0, line.length);

      assertThat(whole.scan(line, 0, line.length)).isEqualTo(expected);
      assertThat(figures.scan(line, 0, line.length))
          .isEqualTo(expected.toBuilder().body(new byte[0]).headers(Map.of()).build());
    }
  }
}
