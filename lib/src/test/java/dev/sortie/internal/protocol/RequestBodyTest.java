package dev.sortie.internal.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.internal.scenario.template.Template;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RequestBodyTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 100})
  void slicesOfAnySizeGiveThePiecesInOrder(int most) {
    RequestBody body =
        RequestBody.of(
            Stream.of("", "abc", "", "", "de", "f", "").map(text -> text.getBytes(UTF_8)).toList(),
            2);
    StringBuilder read = new StringBuilder();
    for (ByteBuffer slice; (slice = body.slice(read.length(), most)).hasRemaining(); ) {
      assertThat(slice.remaining()).isLessThanOrEqualTo(most);
      read.append(UTF_8.decode(slice));
    }

    assertThat(read).hasToString("abcdef").hasToString(new String(body.bytes(), UTF_8));
    assertThat(List.of(body.length, body.ownLength)).containsExactly(6, 4);
  }

  @Test
  @SuppressWarnings("ByteBufferBackingArray") // The test is of which array a slice wraps.
  void aTemplateDoesNotCopyALargeFileIntoItsBodies() {
    byte[] file = new byte[1 << 20];
    RequestBody body =
        Template.joined(
                List.of(Template.literal("ab"), Template.literal(file), Template.literal("c")))
            .renderBody(null);

    assertThat(body.slice(2, 1).array()).isSameAs(file);
    assertThat(List.of(body.length, body.ownLength)).containsExactly(file.length + 3, 3);
  }
}
