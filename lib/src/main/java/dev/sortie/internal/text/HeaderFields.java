package dev.sortie.internal.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.AbstractMap;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Response headers as the bytes that they came in, with canonical names. As a map it makes strings
 * only of what is asked for, and the JSON encoder copies straight from the bytes. Making a map of
 * strings for every response cost more than all the rest of a request's Java code. Immutable.
 */
public final class HeaderFields extends AbstractMap<String, List<String>> {
  /**
   * Each field has so many marks: where its name and its value start and end, and its name's hash.
   */
  private static final int MARKS = 5;

  /** More fields than this are looked up in a map of strings, rather than one by one. */
  private static final int MOST_FIELDS = 64;

  /**
   * For each byte, its form at the start of a name's word, and then within one; 0 if no name may
   * hold it.
   */
  private static final byte[] CANONICAL = new byte[512];

  static {
    for (char c = '!'; c <= '~'; c++) {
      if (HeaderBlock.isToken(String.valueOf(c))) {
        CANONICAL[c] = (byte) Character.toUpperCase(c);
        CANONICAL[256 + c] = (byte) Character.toLowerCase(c);
      }
    }
  }

  private final byte[] bytes;
  private int[] marks = new int[12 * MARKS];
  private int count;

  /** One bit for each name's hash, by which most lookups of an absent name end at once. */
  private long hashBits;

  private boolean repeatsNames;
  private boolean hasOddNames;
  private volatile @Nullable Map<String, List<String>> strings;

  private HeaderFields(byte[] bytes) {
    this.bytes = bytes;
  }

  /**
   * Parses header lines up to the first empty one, as {@link HeaderBlock#parse} does.
   *
   * @throws IllegalArgumentException if a line is not a header
   */
  public static Map<String, List<String>> parse(byte[] block, int from, int to) {
    HeaderFields fields = new HeaderFields(Arrays.copyOfRange(block, from, to));
    return fields.index() ? fields : ofBytes(HeaderBlock.parse(block, from, to));
  }

  /** Takes headers with canonical names, in which each character stands for one byte. */
  public static Map<String, List<String>> ofBytes(Map<String, List<String>> headers) {
    StringBuilder all = new StringBuilder();
    headers.forEach((name, values) -> values.forEach(value -> all.append(name).append(value)));
    HeaderFields fields = new HeaderFields(all.toString().getBytes(ISO_8859_1));
    int at = 0;
    for (Map.Entry<String, List<String>> header : headers.entrySet()) {
      String name = header.getKey();
      fields.hasOddNames |= !HeaderBlock.isToken(name);
      for (String value : header.getValue()) {
        int nameEnd = at + name.length();
        fields.add(at, nameEnd, nameEnd, nameEnd + value.length(), name.hashCode());
        at = nameEnd + value.length();
      }
    }
    return fields;
  }

  /** Collects the fields of HTTP/2 or HTTP/3, which come as names and values rather than lines. */
  public static final class Builder {
    private final HeaderFields fields;
    private int start;
    private int at;
    private int hash;

    /** Makes room for names and values of so many bytes in all. */
    public Builder(int size) {
      fields = new HeaderFields(new byte[size]);
    }

    /**
     * Starts a field.
     *
     * @throws IllegalArgumentException if the name is not a token
     */
    public void name(byte[] from, int offset, int length) {
      start = at;
      hash = 0;
      int table = 0;
      for (int i = offset; i < offset + length; i++) {
        byte c = CANONICAL[table + (from[i] & 0xff)];
        if (c == 0) {
          throw new IllegalArgumentException("bad header name");
        }
        fields.bytes[at++] = c;
        hash = 31 * hash + c;
        table = c == '-' ? 0 : 256;
      }
    }

    /** Ends the field. */
    public void value(byte[] from, int offset, int length) {
      System.arraycopy(from, offset, fields.bytes, at, length);
      fields.add(start, at, at, at + length, hash);
      at += length;
    }

    /** Returns the headers, after which nothing more may be added. */
    public Map<String, List<String>> build() {
      return fields;
    }
  }

  /**
   * Finds the fields, and says whether all have the usual form. Folded lines and faults are left to
   * the general parser.
   */
  private boolean index() {
    byte[] text = bytes;
    for (int at = 0;
        at < text.length
            && text[at] != '\n'
            && !(text[at] == '\r' && at + 1 < text.length && text[at + 1] == '\n'); ) {
      int name = at;
      int hash = 0;
      int table = 0;
      for (byte c; at < text.length && (c = CANONICAL[table + (text[at] & 0xff)]) != 0; at++) {
        text[at] = c;
        hash = 31 * hash + c;
        table = c == '-' ? 0 : 256;
      }
      if (at == name || at == text.length || text[at] != ':') {
        return false;
      }
      int lineEnd = Words.indexOfEither(text, at, text.length, '\n', '\n');
      int value = at + 1;
      int valueEnd = lineEnd;
      while (value < valueEnd && (text[value] == ' ' || text[value] == '\t')) {
        value++;
      }
      while (valueEnd > value
          && (text[valueEnd - 1] == '\r'
              || text[valueEnd - 1] == ' '
              || text[valueEnd - 1] == '\t')) {
        valueEnd--;
      }
      add(name, at, value, valueEnd, hash);
      at = lineEnd + 1;
    }
    return true;
  }

  private void add(int name, int nameEnd, int value, int valueEnd, int hash) {
    int mark = count * MARKS;
    if (mark == marks.length) {
      marks = Arrays.copyOf(marks, 2 * mark);
    }
    boolean mayRepeat = (hashBits >>> hash & 1) != 0 && count < MOST_FIELDS;
    for (int earlier = 4; mayRepeat && earlier < mark; earlier += MARKS) {
      repeatsNames |= marks[earlier] == hash;
    }
    hashBits |= 1L << hash;
    marks[mark] = name;
    marks[mark + 1] = nameEnd;
    marks[mark + 2] = value;
    marks[mark + 3] = valueEnd;
    marks[mark + 4] = hash;
    count++;
  }

  /** Whether the fields are few, and their names all tokens. */
  public boolean isUsual() {
    return count <= MOST_FIELDS && !hasOddNames;
  }

  /** The bytes that the indexes below are into. Nobody may change them. */
  public byte[] bytes() {
    return bytes;
  }

  /** How many fields there are, repeated names counted each time. */
  public int fields() {
    return count;
  }

  public int nameStart(int field) {
    return marks[field * MARKS];
  }

  public int nameEnd(int field) {
    return marks[field * MARKS + 1];
  }

  public int valueStart(int field) {
    return marks[field * MARKS + 2];
  }

  public int valueEnd(int field) {
    return marks[field * MARKS + 3];
  }

  /** Whether two fields may have one name. */
  public boolean mayRepeatNames() {
    return repeatsNames;
  }

  /** Whether two fields have one name. */
  public boolean haveOneName(int one, int other) {
    return marks[one * MARKS + 4] == marks[other * MARKS + 4]
        && Arrays.equals(
            bytes, nameStart(one), nameEnd(one), bytes, nameStart(other), nameEnd(other));
  }

  /** Returns a field's value. */
  public String value(int field) {
    return new String(bytes, valueStart(field), valueEnd(field) - valueStart(field), UTF_8);
  }

  private boolean isNamed(int field, String name) {
    int start = nameStart(field);
    boolean same =
        marks[field * MARKS + 4] == name.hashCode() && nameEnd(field) - start == name.length();
    for (int i = 0; same && i < name.length(); i++) {
      same = bytes[start + i] == name.charAt(i);
    }
    return same;
  }

  @Override
  public @Nullable List<String> get(@Nullable Object key) {
    if (!(key instanceof String name) || (hashBits >>> name.hashCode() & 1) == 0) {
      return null;
    } else if (!isUsual()) {
      return strings().get(name);
    } else if (repeatsNames) {
      return values(name, this::value);
    }
    for (int field = 0; field < count; field++) {
      if (marks[field * MARKS + 4] == name.hashCode() && isNamed(field, name)) {
        return List.of(value(field));
      }
    }
    return null;
  }

  /** Returns the values under a name as {@link RawText}, or null if there are none. */
  public @Nullable List<String> rawValues(String name) {
    return (hashBits >>> name.hashCode() & 1) == 0
        ? null
        : values(name, field -> RawText.decode(bytes, valueStart(field), valueEnd(field)));
  }

  private @Nullable List<String> values(String name, IntFunction<String> value) {
    List<String> values = new ArrayList<>(2);
    for (int field = 0; field < count; field++) {
      if (isNamed(field, name)) {
        values.add(value.apply(field));
      }
    }
    return values.isEmpty() ? null : Collections.unmodifiableList(values);
  }

  @Override
  public boolean containsKey(@Nullable Object key) {
    return get(key) != null;
  }

  @Override
  public boolean isEmpty() {
    return count == 0;
  }

  @Override
  public Set<Map.Entry<String, List<String>>> entrySet() {
    return strings().entrySet();
  }

  /** Threads may race to make the strings, which is harmless. */
  private Map<String, List<String>> strings() {
    Map<String, List<String>> all = strings;
    if (all == null) {
      Map<String, List<String>> made = new LinkedHashMap<>();
      for (int field = 0; field < count; field++) {
        HeaderBlock.add(
            made,
            new String(bytes, nameStart(field), nameEnd(field) - nameStart(field), ISO_8859_1),
            value(field));
      }
      all = Collections.unmodifiableMap(made);
      strings = all;
    }
    return all;
  }
}
