package dev.sortie.internal.protocol.http2;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.text.HeaderFields;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.buffer.Unpooled;
import io.netty.handler.codec.http2.DefaultHttp2Headers;
import io.netty.handler.codec.http2.DefaultHttp2HeadersDecoder;
import io.netty.handler.codec.http2.DefaultHttp2HeadersEncoder;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2HeadersEncoder;
import io.netty.util.AsciiString;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class HeadDecoderTest {
  private final HeadDecoder decoder = new HeadDecoder();

  private Head decode(String hex) throws BadResponse {
    byte[] block = HexFormat.of().parseHex(hex);
    return decoder.decode(block, 0, block.length);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 50})
  void eachRepeatOfABlockAddsToTheTable(int repeats) throws BadResponse {
    // Status 200 and "a: 1" added to the table; then "b: 2" added, over and over.
    decode("884001610131");
    for (int i = 0; i < repeats; i++) {
      assertThat(decode("884001620132").headers).containsOnlyKeys("B");
    }

    assertThat(decode("88" + Integer.toHexString(0x80 + 62 + repeats)).headers)
        .containsOnlyKeys("A");
  }

  @Test
  void aBlockThatReadsAndChangesTheTableIsDecodedEachTime() throws BadResponse {
    decode("884001610131");

    // The newest entry, and then "b: 2" added.
    assertThat(decode("88be4001620132").headers).containsOnlyKeys("A", "B");
    assertThat(decode("88be4001620132").headers).containsOnly(entry("B", List.of("2", "2")));
  }

  @ParameterizedTest
  @CsvSource({
    "80, index zero",
    "be, an index beyond the table",
    "3fe21f, a table of 4097 bytes",
    "8820, a new size after a field",
    "ff, an integer that is cut off",
    "ffffffffffff01, an integer that is too long",
    "000161, a name without a value",
    "0001610531, a string that is cut off",
    "0001618118, padding that is not all ones",
    "000161821fff, more than seven bits of padding",
    "00016184ffffffff, the end of the string as a symbol"
  })
  void damagedCompressionIsRefused(String hex, String damage) {
    assertThatThrownBy(() -> decode(hex)).as(damage).isInstanceOf(BadResponse.class);
  }

  @Test
  void smallBlocksCannotAddUpToHeadersBeyondTheLimit() throws BadResponse {
    // A name with a value of 4,000 bytes, which one byte then refers to.
    decode("4001617fa11e" + "31".repeat(4000));

    assertThatThrownBy(() -> decode("be".repeat(300)))
        .isInstanceOfSatisfying(
            BadResponse.class, bad -> assertThat(bad.failure).isEqualTo(Failure.HEAD_TOO_LARGE));
  }

  @Test
  void theStaticTableIsNettys() throws Exception {
    for (int index = 1; index <= 61; index++) {
      // An empty Content-Length is not valid, so that entry is given the value 5.
      byte[] block =
          index == 28 ? new byte[] {0x0f, 28 - 15, 1, '5'} : new byte[] {(byte) (0x80 + index)};
      assertAlike(
          decoder.decode(block, 0, block.length),
          new DefaultHttp2HeadersDecoder(false).decodeHeaders(1, Unpooled.wrappedBuffer(block)));
    }
  }

  /** The values hold every byte, and are long enough to evict entries and to exceed the table. */
  @ParameterizedTest
  @ValueSource(ints = {0, Integer.MAX_VALUE})
  void readsWhatNettyWritesOverOneConnection(int huffmanFromLength) throws Exception {
    Random random = new Random(huffmanFromLength);
    DefaultHttp2HeadersEncoder encoder =
        new DefaultHttp2HeadersEncoder(
            Http2HeadersEncoder.NEVER_SENSITIVE, true, 16, huffmanFromLength);
    for (int round = 0; round < 1500; round++) {
      if (round % 100 == 99) {
        encoder.maxHeaderTableSize(random.nextInt(4097));
      }
      Http2Headers sent =
          new DefaultHttp2Headers(false).status(Integer.toString(200 + random.nextInt(5)));
      for (int field = random.nextInt(8); field > 0; field--) {
        byte[] value = new byte[random.nextInt(random.nextInt(40) == 0 ? 5000 : 30)];
        random.nextBytes(value);
        String name = random.nextBoolean() ? "etag" : "x-" + random.nextInt(20);
        sent.add(name, random.nextBoolean() ? new AsciiString(value) : "v" + random.nextInt(5));
      }
      ByteBuf coded = Unpooled.buffer();
      encoder.encodeHeaders(1, sent, coded);
      byte[] block = ByteBufUtil.getBytes(coded);

      assertAlike(decoder.decode(block, 0, block.length), sent);
    }
  }

  private static void assertAlike(Head head, Http2Headers expected) {
    HeaderFields fields = (HeaderFields) head.headers;
    List<String> read = new ArrayList<>();
    for (int i = 0; i < fields.fields(); i++) {
      String text =
          new String(
              fields.bytes(),
              fields.nameStart(i),
              fields.valueEnd(i) - fields.nameStart(i),
              ISO_8859_1);
      int nameLength = fields.nameEnd(i) - fields.nameStart(i);
      read.add(
          text.substring(0, nameLength).toLowerCase(Locale.ROOT)
              + "="
              + text.substring(nameLength));
    }
    List<String> wanted = new ArrayList<>();
    expected.forEach(field -> wanted.add(field.getKey() + "=" + field.getValue()));
    wanted.removeIf(field -> field.startsWith(":"));
    assertThat(read).isEqualTo(wanted);
    assertThat(head.code)
        .isEqualTo(expected.status() == null ? 0 : Integer.parseInt(expected.status().toString()));
  }
}
