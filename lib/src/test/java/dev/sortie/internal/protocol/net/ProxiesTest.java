package dev.sortie.internal.protocol.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.text.Url;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ProxiesTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "''|http://a.test/|true",
        "''|https://a.test/|false",
        "''|http://localhost/|false",
        "''|http://127.0.0.9/|false",
        "''|http://[::1]/|false",
        "*|http://a.test/|false",
        "b.test, A.test|http://x.a.test/|false",
        "a.test|http://ba.test/|true",
        ".a.test|http://a.test/|true",
        "*.a.test|http://x.a.test/|false",
        "a.test:81|http://a.test/|true",
        "a.test:81|http://a.test:81/|false",
        "192.0.2.0/25|http://192.0.2.127/|false",
        "192.0.2.0/25|http://192.0.2.128/|true",
        "2001:db8::1|http://[2001:db8::1]/|false",
        "[2001:db8::1]:80|http://[2001:db8::1]/|false"
      })
  void theEnvironmentIsReadAsGoReadsIt(String exceptions, String url, boolean proxied) {
    Settings.Builder settings = new Settings.Builder();
    settings.proxyEnvironment = Map.of("HTTP_PROXY", "proxy.test:3128", "no_proxy", exceptions);

    assertThat(new Proxies(settings.build()).of(new Origin(Url.parse(url), List.of())) != null)
        .isEqualTo(proxied);
  }

  @Test
  void aBadVariableIsNamedAndNotShown() {
    Settings.Builder settings = new Settings.Builder();
    settings.proxyEnvironment = Map.of("https_proxy", "gopher://user:secret@proxy.test");

    assertThat(
            new Proxies(settings.build())
                .of(new Origin(Url.parse("https://localhost/"), List.of())))
        .isNull();
    assertThatThrownBy(
            () ->
                new Proxies(settings.build())
                    .of(new Origin(Url.parse("https://a.test/"), List.of())))
        .hasMessageStartingWith("HTTPS_PROXY must be a URL")
        .hasMessageNotContaining("secret");
  }
}
