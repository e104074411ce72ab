package dev.sortie.internal.codec;

import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Lookahead;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.zip.CRC32;
import java.util.zip.Inflater;
import java.util.zip.InflaterInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * Decompresses a gzip stream one member at a time. GZIPInputStream would go on to the next member
 * by itself, but it takes anything that is not a whole header for the end, and so would silently
 * drop the hits after it. A stream that is cut off yields what it has.
 */
final class Gunzip extends InputStream {
  private static final int BUFFER_BYTES = 64 << 10;

  private final PushbackInputStream packed;
  private @Nullable Member member;
  private boolean cut;
  private boolean cutReported;

  Gunzip(InputStream source) {
    packed = new Lookahead(source, BUFFER_BYTES + 1);
  }

  /**
   * Wraps a decoder so that it reports a cut-off gzip stream even when the cut falls between two
   * records.
   */
  Decoder noticingCut(Decoder decoder) {
    return () -> {
      try {
        Hit hit = decoder.next();
        if (hit == null && cut && !cutReported) {
          throw DamagedRecordException.cutOffAt("the gzip stream");
        }
        return hit;
      } catch (DamagedRecordException damaged) {
        cutReported |= damaged.isCutOff();
        throw damaged;
      }
    };
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    try {
      while (!cut && (member != null || hasMember())) {
        if (member == null) {
          member = new Member(packed);
        }
        int count = member.read(into, offset, length);
        if (count >= 0) {
          return count;
        }
        member = null;
      }
    } catch (EOFException e) {
      cut = true;
    } catch (ZipException e) {
      throw new IOException(
          "the gzip stream is damaged, or other data follows it; give each file by its name", e);
    }
    return -1;
  }

  /** Whether another gzip member follows, after skipping the zeros that some tools pad with. */
  private boolean hasMember() throws IOException {
    int next = packed.read();
    while (next == 0) {
      next = packed.read();
    }
    if (next > 0) {
      packed.unread(next);
    }
    return next > 0;
  }

  /** Decompresses one gzip member, and unreads the bytes that it has read beyond its end. */
  private static final class Member extends InflaterInputStream {
    private static final int HAS_CRC = 2;
    private static final int HAS_EXTRA = 4;
    private static final int HAS_NAME = 8;
    private static final int HAS_COMMENT = 16;

    private final PushbackInputStream packed;
    private final DataInputStream fields;
    private final CRC32 crc = new CRC32();

    /** Reads the header of RFC 1952. */
    Member(PushbackInputStream packed) throws IOException {
      super(packed, new Inflater(true), BUFFER_BYTES);
      this.packed = packed;
      fields = new DataInputStream(packed);
      if (fields.readUnsignedByte() != 0x1f || fields.readUnsignedShort() != 0x8b08) {
        throw new ZipException();
      }
      int flags = fields.readUnsignedByte();
      fields.readFully(new byte[6]);
      fields.readFully(
          new byte[(flags & HAS_EXTRA) == 0 ? 0 : Short.reverseBytes(fields.readShort()) & 0xffff]);
      for (int texts = Integer.bitCount(flags & (HAS_NAME | HAS_COMMENT)); texts > 0; ) {
        texts -= fields.readByte() == 0 ? 1 : 0;
      }
      fields.readFully(new byte[flags & HAS_CRC]);
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      int count = super.read(into, offset, length);
      if (count >= 0) {
        crc.update(into, offset, count);
        return count;
      }
      packed.unread(buf, len - inf.getRemaining(), inf.getRemaining());
      inf.end();
      if ((int) Long.reverseBytes(fields.readLong()) != (int) crc.getValue()) {
        throw new ZipException();
      }
      return -1;
    }
  }
}
