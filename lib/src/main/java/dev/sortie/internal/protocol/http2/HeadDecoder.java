package dev.sortie.internal.protocol.http2;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.Limits;
import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.HeaderFields;
import java.util.Arrays;

/** Decodes one connection's header blocks by RFC 7541, into a head that it uses again. */
final class HeadDecoder {
  private static final byte[] STATUS = ":status".getBytes(US_ASCII);

  private final HeaderTable table = new HeaderTable();
  private final Head head = new Head();
  private final HeaderFields fields = new HeaderFields();

  /** The name of the field that is being read, followed by its value. */
  private final Bytes field = new Bytes(256);

  private byte[] block = {};
  private int at;
  private int end;

  /**
   * Returns a head that holds until the next call. Its code is 0 for a block that is not the head
   * of a response, such as trailers.
   */
  Head decode(byte[] bytes, int from, int to) throws BadResponse {
    block = bytes;
    at = from;
    end = to;
    fields.clear();
    // A change of the table's size may come only before the first field.
    while (at < end && (block[at] & 0xe0) == 0x20) {
      int capacity = integer(5);
      require(capacity <= HeaderTable.MOST_BYTES);
      table.resize(capacity);
    }
    int code = -1;
    boolean isValid = true;
    for (long listBytes = 0; at < end; ) {
      int nameLength = readField();
      byte[] text = field.array();
      listBytes += field.size() + HeaderTable.ENTRY_BYTES;
      if (listBytes > Limits.HEADER_BYTES) {
        throw new BadResponse(Failure.HEAD_TOO_LARGE);
      } else if (nameLength == 0 || text[0] != ':') {
        isValid &= fields.add(text, 0, nameLength, text, nameLength, field.size() - nameLength);
      } else if (code < 0 && Arrays.equals(text, 0, nameLength, STATUS, 0, STATUS.length)) {
        code = Head.statusCode(text, nameLength, field.size());
      }
    }
    return isValid ? head.setFields(Math.max(0, code), "HTTP/2.0", fields) : Head.NONE;
  }

  /** Reads the next field into {@link #field}, and returns the length of its name. */
  private int readField() throws BadResponse {
    int first = block[at] & 0xff;
    field.truncate(0);
    if (first >= 0x80) {
      return fromTable(integer(7), true);
    }
    require(first >= 0x40 || first < 0x20);
    boolean isIndexed = first >= 0x40;
    int index = integer(isIndexed ? 6 : 4);
    int nameLength = index == 0 ? string() : fromTable(index, false);
    string();
    if (isIndexed) {
      table.add(field, nameLength);
    }
    return nameLength;
  }

  private int fromTable(int index, boolean withValue) throws BadResponse {
    int nameLength = table.copy(index, withValue, field);
    require(nameLength >= 0);
    return nameLength;
  }

  /** Appends a string to the field, and returns the field's length. */
  private int string() throws BadResponse {
    require(at < end);
    boolean isCoded = block[at] < 0;
    int length = integer(7);
    require(length <= end - at);
    if (isCoded) {
      require(Huffman.decode(block, at, at + length, field));
    } else {
      field.write(block, at, length);
    }
    at += length;
    return field.size();
  }

  private int integer(int prefixBits) throws BadResponse {
    int mask = (1 << prefixBits) - 1;
    long value = block[at++] & mask;
    boolean more = value == mask;
    for (int shift = 0; more; shift += 7) {
      require(at < end && shift <= 28);
      more = block[at] < 0;
      value += (long) (block[at++] & 0x7f) << shift;
    }
    require(value <= Integer.MAX_VALUE);
    return (int) value;
  }

  private static void require(boolean condition) throws BadResponse {
    if (!condition) {
      throw FrameReader.malformed("bad header compression");
    }
  }
}
