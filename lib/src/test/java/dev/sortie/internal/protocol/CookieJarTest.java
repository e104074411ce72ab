package dev.sortie.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.internal.text.Url;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CookieJarTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "a=1|http://www.shop.test/cart/x|a=1",
        "a=1|http://www.shop.test/cart|a=1",
        "a=1|http://www.shop.test/carton|''",
        "a=1|http://www.shop.test/|''",
        "a=1|https://www.shop.test:81/cart?x|a=1",
        "a=1; Path=/|http://sub.www.shop.test/|''",
        "a=1; path=/; Domain=.SHOP.test|http://api.shop.test/|a=1",
        "a=1; Path=/; Domain=shop.test|http://myshop.test/|''",
        "a=1; Path=/; Domain=other.test|http://other.test/|''",
        "a=1; Path=/; Domain=test|http://other.test/|''",
        "a=1; Secure|http://www.shop.test/cart|''",
        "a=1; Secure; HttpOnly; SameSite=Lax|https://www.shop.test/cart|a=1",
        "a = \"x, y\" ; Path = /|http://www.shop.test/|a=\"x, y\"",
        "a=b=c|http://www.shop.test/cart|a=b=c",
        "novalue|http://www.shop.test/cart|''",
        "a=1~a=2|http://www.shop.test/cart|a=2",
        "a=1; Path=/~b=2~c=3; Path=/~a=4; Path=/|http://www.shop.test/cart|b=2; a=4; c=3",
        "a=1~a=; Max-Age=0|http://www.shop.test/cart|''",
        "a=1~a=; Expires=Thu, 01 Jan 1970 00:00:00 GMT|http://www.shop.test/cart|''",
        "a=1; Max-Age=5|http://www.shop.test/cart|''",
        "a=1; Max-Age=60; Expires=Thu, 01-Jan-1970 00:00:01 GMT|http://www.shop.test/cart|a=1",
        "a=1; Expires=Fri, 01 Jan 2100 00:00:00 GMT; Path=/|http://www.shop.test/|a=1",
        "a=1; Expires=soon; Max-Age=x|http://www.shop.test/cart|a=1"
      })
  void cookiesGoWhereRfc6265SendsThemTenSecondsLater(String lines, String to, String header) {
    CookieJar jar = new CookieJar();
    long now = System.currentTimeMillis();
    jar.store(Url.parse("http://www.shop.test/cart/add?x=/y"), List.of(lines.split("~")), now);
    assertThat(jar.header(Url.parse(to), now + 10_000)).isEqualTo(header);
  }
}
