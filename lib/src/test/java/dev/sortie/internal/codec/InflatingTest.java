package dev.sortie.internal.codec;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.internal.codec.ContentCodings.End;
import dev.sortie.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import java.util.zip.DeflaterOutputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class InflatingTest {
  private static final byte[] CONTENT = "one event, and another event\n".repeat(9).getBytes(UTF_8);

  /** Returns a gzip member with the optional parts that the flags name. */
  private static byte[] member(int flags, int extraLength) throws IOException {
    byte[] plain = Samples.gzip(CONTENT);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    plain[3] = (byte) flags;
    out.write(plain, 0, 10);
    if ((flags & 4) != 0) {
      out.write(extraLength);
      out.write(extraLength >> 8);
      out.write(new byte[extraLength]);
    }
    for (int textFlag : new int[] {8, 16}) {
      out.write(((flags & textFlag) == 0 ? "" : "some text\0").getBytes(UTF_8));
    }
    if ((flags & 2) != 0) {
      CRC32 checksum = new CRC32();
      checksum.update(out.toByteArray());
      out.write((int) checksum.getValue());
      out.write((int) checksum.getValue() >> 8);
    }
    out.write(plain, 10, plain.length - 10);
    return out.toByteArray();
  }

  private static byte[] deflated(Deflater deflater) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    try (OutputStream packer = new DeflaterOutputStream(out, deflater)) {
      packer.write(CONTENT);
    }
    return out.toByteArray();
  }

  private static byte[] inPieces(Inflating decoder, byte[] packed, int piece) throws IOException {
    try (decoder) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      for (int at = 0; at < packed.length; at += piece) {
        decoder.add(packed, at, Math.min(piece, packed.length - at)).transferTo(out);
      }
      assertThat(decoder.isWhole()).isTrue();
      return out.toByteArray();
    }
  }

  private static End endOf(byte[] body, String coding) {
    return ContentCodings.unpack(body, coding, 1000).end();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 7, 10_000})
  void everyFormOfHeaderReadsAsTheJdkReadsIt(int piece) throws IOException {
    for (int flags = 0; flags < 32; flags++) {
      byte[] packed = Samples.concat(member(flags, 300), member(flags, 0), member(31 - flags, 1));

      assertThat(inPieces(Inflating.gzip(), packed, piece))
          .hasSize(3 * CONTENT.length)
          .isEqualTo(new GZIPInputStream(new ByteArrayInputStream(packed)).readAllBytes());
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void deflateMayLackItsWrapper(boolean bare) throws IOException {
    for (int level : new int[] {0, 6}) {
      byte[] packed = deflated(new Deflater(level, bare));

      assertThat(inPieces(Inflating.deflate(), packed, 1)).isEqualTo(CONTENT);
      assertThat(endOf(Arrays.copyOf(packed, packed.length - 1), "deflate"))
          .isEqualTo(End.CUT_SHORT);
    }
  }

  @Test
  void deflateWithADictionaryIsInvalid() throws IOException {
    Deflater deflater = new Deflater();
    deflater.setDictionary(CONTENT);

    assertThat(endOf(deflated(deflater), "deflate")).isEqualTo(End.INVALID);
  }

  @Test
  void aBodyThatIsCutAnywhereButBetweenMembersIsCutShort() throws IOException {
    byte[] one = member(30, 3);
    byte[] two = Samples.concat(one, one);
    for (int length = 0; length <= two.length; length++) {
      assertThat(endOf(Arrays.copyOf(two, length), "gzip"))
          .as("%d bytes", length)
          .isEqualTo(length == one.length || length == two.length ? End.WHOLE : End.CUT_SHORT);
    }
  }

  @Test
  void aWrongChecksumOrSizeIsInvalid() throws IOException {
    for (int fromEnd = 1; fromEnd <= 8; fromEnd++) {
      byte[] packed = member(0, 0);
      packed[packed.length - fromEnd] ^= 1;

      assertThat(endOf(packed, "gzip")).isEqualTo(End.INVALID);
    }
  }

  @Test
  void onlyABodyMayHaveOtherDataAfterItsLastMember() throws IOException {
    byte[] packed = Samples.concat(member(0, 0), "\r\n".getBytes(UTF_8));

    assertThat(endOf(packed, "gzip")).isEqualTo(End.WHOLE);
    assertThatThrownBy(() -> inPieces(Inflating.gzip(), packed, 1))
        .isInstanceOf(ZipException.class);
  }

  @Test
  void aBodyIsAtTheLimitOnlyIfMoreFollows() throws IOException {
    byte[] packed = member(0, 0);
    ContentCodings.Content cut = ContentCodings.unpack(packed, "gzip", CONTENT.length - 1);

    assertThat(cut.end()).isEqualTo(End.AT_LIMIT);
    assertThat(cut.bytes()).isEqualTo(Arrays.copyOf(CONTENT, CONTENT.length - 1));
    assertThat(ContentCodings.unpack(packed, "gzip", CONTENT.length).end()).isEqualTo(End.WHOLE);
  }
}
