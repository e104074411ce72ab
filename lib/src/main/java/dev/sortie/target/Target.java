package dev.sortie.target;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Url;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;

/** One request to make: method, URL, headers and body. Immutable. */
public final class Target {
  private static final byte[] NO_BODY = {};

  private final String method;
  private final String url;
  private final Map<String, List<String>> headers;
  private final byte[] body;

  private final int weight;

  private Target(
      String method, String url, Map<String, List<String>> headers, byte[] body, int weight) {
    this.weight = weight;
    this.method = method;
    this.url = url;
    this.headers = headers;
    this.body = body;
  }

  /** Returns a GET of a URL. */
  public static Target get(String url) {
    return of("GET", url);
  }

  /**
   * Returns a target without headers or body. A {@code user:password@} in the URL is sent as Basic
   * authentication, and never reaches a hit.
   *
   * @throws IllegalArgumentException if the method is not a token or the URL is not absolute
   */
  public static Target of(String method, String url) {
    if (!HeaderBlock.isToken(method)) {
      throw new IllegalArgumentException(Printable.quote(method) + " is not a method such as GET");
    }
    Url.parse(url);
    return new Target(method.toUpperCase(Locale.ROOT), url, Map.of(), NO_BODY, 1);
  }

  /**
   * Returns this target with one more header. The case of the name is kept on HTTP/1.1.
   *
   * @throws IllegalArgumentException if the name is not a token or the value has a control
   *     character
   */
  public Target withHeader(String name, String value) {
    HeaderBlock.check(name, value);
    Map<String, List<String>> more = new LinkedHashMap<>(headers);
    List<String> values = new ArrayList<>(more.getOrDefault(name, List.of()));
    values.add(value.trim());
    more.put(name, List.copyOf(values));
    return new Target(method, url, Collections.unmodifiableMap(more), body, weight);
  }

  /** Returns this target with a body. The array is shared, not copied, and must not change. */
  public Target withBody(byte[] newBody) {
    return new Target(method, url, headers, requireNonNull(newBody), weight);
  }

  /** Returns this target with a weight: in a list that repeats, its share of the requests. */
  public Target withWeight(int newWeight) {
    if (newWeight < 1) {
      throw new IllegalArgumentException("the weight must be 1 or more, but is " + newWeight);
    }
    return new Target(method, url, headers, body, newWeight);
  }

  /** The weight, which is 1 unless it was set. */
  public int weight() {
    return weight;
  }

  /** The method, in upper case. */
  public String method() {
    return method;
  }

  /** The URL as it was given. */
  public String url() {
    return url;
  }

  /** The headers, in the order in which they were added. */
  public Map<String, List<String>> headers() {
    return headers;
  }

  /** The body, which must not be changed; empty if there is none. */
  public byte[] body() {
    return body;
  }

  @Override
  public String toString() {
    return method + " " + Url.parse(url);
  }
}
