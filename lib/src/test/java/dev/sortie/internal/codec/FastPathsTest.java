package dev.sortie.internal.codec;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.HeaderFields;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What is written straight from bytes equals what the general code makes of them. */
class FastPathsTest {
  private static final List<String> NAMES =
      List.of("a", "A", "etag", "x-B-c", "Aa", "BB", "x-a0", "x-`O");
  private static final String LETTERS = "ab \t\"\\:,\u0001\u007f\u00c2\u0085\u00c3\u00a9\u00ff";

  private final Random random = new Random(1);

  private String value() {
    StringBuilder value = new StringBuilder();
    random
        .ints(random.nextInt(12), 0, LETTERS.length())
        .forEach(i -> value.append(LETTERS.charAt(i)));
    return value.toString();
  }

  private String name() {
    return NAMES.get(random.nextInt(NAMES.size()));
  }

  private int fieldCount() {
    return random.nextInt(random.nextInt(10) == 0 ? 90 : 6);
  }

  private static String json(Map<String, List<String>> headers) {
    Bytes out = new Bytes(1);
    new JsonEncoder().encode(Hit.builder().headers(headers).build(), out);
    return new String(out.toArray(), ISO_8859_1);
  }

  private static void assertAlike(Map<String, List<String>> fast, Map<String, List<String>> plain) {
    for (String name : NAMES) {
      String canonical = HeaderBlock.canonical(name);
      assertThat(fast.get(canonical)).isEqualTo(plain.get(canonical));
    }
    assertThat(json(fast)).isEqualTo(json(plain));
    assertThat(fast.entrySet()).containsExactlyElementsOf(plain.entrySet());
  }

  @Test
  void headerLines() {
    for (int round = 0; round < 2000; round++) {
      StringBuilder block = new StringBuilder();
      for (int left = fieldCount(); left > 0; left--) {
        block
            .append(name())
            .append(':')
            .append(value())
            .append(random.nextBoolean() ? "\r\n" : "\n");
        block.append(random.nextInt(50) == 0 ? " folded\r\n" : "");
      }
      byte[] bytes = block.append("\r\n").toString().getBytes(ISO_8859_1);
      assertAlike(
          HeaderFields.parse(bytes, 0, bytes.length),
          inUtf8(HeaderBlock.parse(bytes, 0, bytes.length)));
    }
  }

  @Test
  void http2Fields() {
    for (int round = 0; round < 2000; round++) {
      List<Map.Entry<CharSequence, CharSequence>> fields = new ArrayList<>();
      fields.add(Map.entry(":status", "200"));
      Map<String, List<String>> plain = new LinkedHashMap<>();
      for (int left = fieldCount(); left > 0; left--) {
        String name = name();
        String value = value();
        fields.add(Map.entry(name, value));
        HeaderBlock.add(
            plain, HeaderBlock.canonical(name), new String(value.getBytes(ISO_8859_1), UTF_8));
      }
      assertAlike(Head.of("200", fields, "HTTP/2.0").headers, plain);
    }
  }

  @ParameterizedTest
  @CsvSource({"5,5,200", "5,6,0", "+5,5,0", "18446744073709551615,18446744073709551615,0"})
  void http2LengthsMustAgree(String one, String other, int code) {
    List<Map.Entry<CharSequence, CharSequence>> fields =
        List.of(Map.entry("content-length", one), Map.entry("content-length", other));
    assertThat(Head.of("200", fields, "HTTP/2.0").code).isEqualTo(code);
  }

  @Test
  void base64() {
    for (int length = 0; length < 400; length++) {
      byte[] bytes = new byte[length < 300 ? length : 100 * length + length % 7];
      random.nextBytes(bytes);
      Bytes out = new Bytes(1).text("x");
      Base64Text.write(bytes, out);
      assertThat(new String(out.toArray(), UTF_8))
          .isEqualTo("x" + Base64.getEncoder().encodeToString(bytes));
    }
  }

  @Test
  void shortText() {
    for (int round = 0; round < 500; round++) {
      String text = "x".repeat(random.nextInt(30)) + value();
      assertThat(new Bytes(1).text("é").text(text).toArray())
          .isEqualTo(("é" + text).getBytes(UTF_8));
    }
  }

  private static Map<String, List<String>> inUtf8(Map<String, List<String>> asBytes) {
    asBytes.replaceAll(
        (name, values) ->
            values.stream().map(value -> new String(value.getBytes(ISO_8859_1), UTF_8)).toList());
    return asBytes;
  }
}
