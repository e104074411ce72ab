package dev.sortie.internal.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.time.Duration;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest {
  @ParameterizedTest
  @CsvSource({
    "0,0s",
    "300ms,300ms",
    "1.5h,1h30m0s",
    "1m30s,1m30s",
    "10us,10µs",
    "10µs,10µs",
    "10μs,10µs",
    ".5s,500ms",
    "+1h1ns,1h0m0.000000001s"
  })
  void durationsReadAndPrintAsInGo(String written, String printed) {
    assertThat(Durations.format(Durations.parse(written))).isEqualTo(printed);
  }

  @ParameterizedTest
  @CsvSource({
    "999,999ns",
    "74479,74.479µs",
    "5999950,6ms",
    "999999600,1s",
    "2989908477,2.99s",
    "90500000000,1m31s",
    "3630000000000,1h1m0s"
  })
  void durationsRoundAsInVegeta(long nanos, String printed) {
    assertThat(Durations.rounded(Duration.ofNanos(nanos))).isEqualTo(printed);
  }

  @Property(seed = "9")
  void durationsReadBack(@ForAll @LongRange(max = 1L << 61) long nanos) {
    assertThat(Durations.parse(Durations.format(Duration.ofNanos(nanos))).toNanos())
        .isEqualTo(nanos);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "5", "-1s", "1d", "s", "1s2", "1,5s", "9999999h"})
  void refusesOtherDurations(String text) {
    assertThatThrownBy(() -> Durations.parse(text))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("duration");
  }

  @ParameterizedTest
  @CsvSource({
    "2000,2000",
    "10 MB,10485760",
    "1tB,1099511627776",
    "10240 g,10995116277760",
    "28 kilobytes,28672",
    "5 peta,5629499534213120",
    "1.5KiB,1536",
    "-1,-1"
  })
  void sizesArePowersOf1024(String text, long bytes) {
    assertThat(Sizes.parse(text)).isEqualTo(bytes);
  }

  /** The examples of RFC 3986 section 5.4. */
  @ParameterizedTest
  @CsvSource({
    "g,/b/c/g",
    "./g/,/b/c/g/",
    "/g,/g",
    "?y,/b/c/d;p?y",
    "#s,/b/c/d;p?q",
    ".,/b/c/",
    "..,/b/",
    "../../../g,/g",
    "g/../h,/b/c/h",
    "g?y/../x,/b/c/g?y/../x",
    "//other.test/x,/x"
  })
  void referencesResolve(String reference, String path) {
    assertThat(Url.parse("http://a/b/c/d;p?q").resolve(reference).path()).isEqualTo(path);
  }

  @ParameterizedTest
  @CsvSource({
    "HTTP://Host.Test,host.test,80,host.test,/",
    "https://[::1]:8443?q,::1,8443,[::1]:8443,/?q",
    "http://:81/a,localhost,81,localhost:81,/a",
    "http://bücher.test/,xn--bcher-kva.test,80,xn--bcher-kva.test,/"
  })
  void urlsComeApart(String text, String host, int port, String authority, String path) {
    assertThat(Url.parse(text))
        .extracting(Url::host, Url::port, Url::authority, Url::path)
        .containsExactly(host, port, authority, path);
  }

  @Property(seed = "12")
  void numbersAreWrittenInDecimal(@ForAll long value) {
    Bytes out = new Bytes(0);
    out.decimal(value);

    assertThat(out.toArray()).asString().isEqualTo(Long.toString(value));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "htp://a@user:secret@host/",
        "ftp://user:secret@host/",
        "user:secret@host/",
        "http://user:secret@host:99999/",
        "http://user:sec/ret@host/",
        "http://user:secret@ho st/"
      })
  void noMessageShowsAPassword(String url) {
    assertThatThrownBy(() -> Url.parse(url))
        .hasMessageContaining("user:***@")
        .hasMessageNotContaining("sec");
  }
}
