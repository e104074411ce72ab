package dev.sortie.internal.codec;

import static java.util.Objects.requireNonNull;

import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.zip.CRC32;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * The decoder of gzip and deflate, for bodies, streamed responses and files of results. It never
 * waits for input: reading returns -1 once the bytes given to {@link #add} are used up, and goes on
 * after more are added. Damaged input throws a {@link ZipException}.
 */
public final class Inflating extends InputStream {
  /** The parts of a gzip member in their order, from RFC 1952. Deflate has only the data. */
  private enum Part {
    START(0, 10),
    EXTRA_LENGTH(4, 2),
    EXTRA(4, 0),
    NAME(8, 0),
    COMMENT(16, 0),
    HEADER_CHECKSUM(2, 2),
    DATA(0, 0),
    TRAILER(0, 8),
    AFTER_MEMBER(0, 0);

    /** The flag in the header that says that the part is there, or 0 if it always is. */
    final int flag;

    /** The part's length in bytes, or 0 if that varies. */
    final int length;

    Part(int flag, int length) {
      this.flag = flag;
      this.length = length;
    }
  }

  private static final Part[] PARTS = Part.values();
  private static final byte[] MAGIC = {0x1f, (byte) 0x8b, 8};

  private final boolean isGzip;
  private final CRC32 checksum = new CRC32();
  private @Nullable Inflater inflater;
  private ByteBuffer input = ByteBuffer.allocate(0);
  private Part part;
  private int flags;
  private long extraLength;

  /** How many bytes of the current part have been read, and the little-endian number they spell. */
  private int position;

  private long number;

  private Inflating(boolean isGzip) {
    this.isGzip = isGzip;
    part = isGzip ? Part.START : Part.DATA;
  }

  /** Returns a decoder of one gzip member or several, which may have zeros after them. */
  public static Inflating gzip() {
    return new Inflating(true);
  }

  /**
   * Returns a decoder of deflate. Some servers leave zlib's wrapper off, so it takes both forms.
   */
  public static Inflating deflate() {
    return new Inflating(false);
  }

  /** Gives it the next packed bytes, which must stay unchanged until reading returns -1. */
  public Inflating add(byte[] bytes, int offset, int length) {
    input = ByteBuffer.wrap(bytes, offset, length);
    return this;
  }

  /**
   * Whether all that was read is whole members. That stays true if reading then fails because other
   * data follows the last member.
   */
  boolean isWhole() {
    return part == Part.AFTER_MEMBER;
  }

  @Override
  public int read() throws ZipException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws ZipException {
    while (length > 0) {
      if (part != Part.DATA) {
        if (!input.hasRemaining() || !isGzip) {
          return -1;
        }
        takeFraming(input.get());
        continue;
      }
      int count = inflate(into, offset, length);
      if (count > 0) {
        return count;
      } else if (part == Part.DATA) {
        return -1;
      }
    }
    return 0;
  }

  private int inflate(byte[] into, int offset, int length) throws ZipException {
    if (inflater == null) {
      if (!input.hasRemaining()) {
        return 0;
      }
      boolean hasZlibWrapper = !isGzip && (input.get(input.position()) & 0x8f) == 8;
      inflater = new Inflater(!hasZlibWrapper);
    }
    int count;
    try {
      inflater.setInput(input);
      count = inflater.inflate(into, offset, length);
    } catch (DataFormatException e) {
      throw new ZipException(e.getMessage());
    }
    checksum.update(into, offset, count);
    if (inflater.needsDictionary()) {
      throw new ZipException("the data needs a dictionary");
    } else if (inflater.finished()) {
      part = isGzip ? Part.TRAILER : Part.AFTER_MEMBER;
    }
    return count;
  }

  /** Takes one byte of what gzip puts around the data. */
  private void takeFraming(byte next) throws ZipException {
    if (part == Part.AFTER_MEMBER) {
      if (next == 0) {
        return;
      }
      require(next == MAGIC[0], "other data follows the last member");
      part = Part.START;
    }
    if (part == Part.START && position < MAGIC.length) {
      require(next == MAGIC[position], "it does not start as gzip does");
    } else if (part == Part.START && position == MAGIC.length) {
      flags = next;
    }
    number |= (next & 0xffL) << (8 * position++);
    boolean endsPart =
        switch (part) {
          case NAME, COMMENT -> next == 0;
          case EXTRA -> position == extraLength;
          default -> position == part.length;
        };
    if (endsPart) {
      endPart();
    }
  }

  private void endPart() throws ZipException {
    if (part == Part.EXTRA_LENGTH) {
      extraLength = number;
    } else if (part == Part.TRAILER) {
      long size = requireNonNull(inflater).getBytesWritten();
      require(number == (size << 32 | checksum.getValue()), "the checksum or the size is wrong");
      inflater.reset();
      checksum.reset();
    }
    position = 0;
    number = 0;
    do {
      part = PARTS[part.ordinal() + 1];
    } while ((flags & part.flag) != part.flag || (part == Part.EXTRA && extraLength == 0));
  }

  private static void require(boolean holds, String otherwise) throws ZipException {
    if (!holds) {
      throw new ZipException(otherwise);
    }
  }

  /** Frees zlib's native memory. */
  @Override
  public void close() {
    if (inflater != null) {
      inflater.end();
    }
  }
}
