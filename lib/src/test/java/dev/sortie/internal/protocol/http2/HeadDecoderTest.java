package dev.sortie.internal.protocol.http2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.entry;

import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Head;
import java.util.HexFormat;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HeadDecoderTest {
  private final HeadDecoder decoder = new HeadDecoder();

  private Head decode(String hex) throws BadResponse {
    byte[] block = HexFormat.of().parseHex(hex);
    return decoder.decode(block, 0, block.length);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 50})
  void repeatsThatWereSkippedStillReachTheTable(int repeats) throws BadResponse {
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
}
