package dev.sortie.command;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Decoder;
import dev.sortie.internal.codec.Detection;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import dev.sortie.internal.text.Words;
import java.io.FileInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;

/** Reads a large file of JSON lines on several cores, each taking one share of it. */
final class SplitFile {
  private static final long SMALLEST_SHARE = 4 << 20;
  private static final int MAX_THREADS = 8;

  /**
   * Each thread reads its share in this many stretches, all but the last very short, so that the
   * JIT compiler has seen the reading loop end before it optimises it. Otherwise the first thread
   * to finish would deoptimise the code that the others are running.
   */
  private static final int STRETCHES = 4;

  private static final long SHORT_STRETCH = 100 << 10;

  private final Path file;
  private final Detail detail;
  private final BooleanSupplier stopped;
  private final AtomicLong hits = new AtomicLong();
  private volatile boolean failed;

  SplitFile(Path file, Detail detail, BooleanSupplier stopped) {
    this.file = file;
    this.detail = detail;
    this.stopped = stopped;
  }

  /**
   * Returns the filled parts, or none if the file is to be read in one piece: because it is small,
   * is not plain JSON, or has a bad record, whose line only a reader from the start can name.
   */
  List<HitSink.Part> read(HitSink sink, int cpus) throws InterruptedException {
    List<HitSink.Part> parts = new ArrayList<>();
    List<Thread> threads = new ArrayList<>();
    long[] bounds = bounds(cpus);
    for (int first = 0; first + STRETCHES < bounds.length; first += STRETCHES) {
      HitSink.Part part = sink.part();
      if (part == null) {
        return List.of();
      }
      long[] own = Arrays.copyOfRange(bounds, first, first + STRETCHES + 1);
      parts.add(part);
      threads.add(
          InputReader.start(
              () -> {
                for (int i = 0; i < STRETCHES; i++) {
                  read(own[i], own[i + 1], part);
                }
              }));
    }
    for (Thread thread : threads) {
      thread.join();
    }
    return failed ? List.of() : parts;
  }

  long hits() {
    return hits.get();
  }

  /** Returns where each stretch starts, each at the start of a line, and where the last ends. */
  private long[] bounds(int cpus) {
    try (RandomAccessFile in = new RandomAccessFile(file.toFile(), "r")) {
      long size = in.length();
      int threads = (int) Math.min(Math.min(cpus, MAX_THREADS), size / SMALLEST_SHARE);
      int count = threads * STRETCHES;
      if (threads < 2 || in.read() != '{' || in.read() != '"') {
        return new long[0];
      }
      long[] bounds = new long[count + 1];
      byte[] block = new byte[8192];
      for (int i = 1; i < count; i++) {
        long at =
            Math.max(
                bounds[i - 1], size / threads * (i / STRETCHES) + SHORT_STRETCH * (i % STRETCHES));
        in.seek(at);
        for (int length; (length = in.read(block)) > 0; ) {
          int end = Words.indexOfEither(block, 0, length, '\n', '\n');
          at += Math.min(end + 1, length);
          if (end < length) {
            break;
          }
        }
        bounds[i] = Math.min(at, size);
      }
      bounds[count] = size;
      return bounds;
    } catch (IOException e) {
      return new long[0];
    }
  }

  private void read(long from, long to, HitSink.Part part) {
    boolean done = false;
    try (FileInputStream in = new FileInputStream(file.toFile())) {
      in.skipNBytes(from);
      Decoder decoder = Detection.jsonLines(new Stretch(in, to - from), detail);
      long count = 0;
      for (Hit hit; !failed && !stopped.getAsBoolean() && (hit = decoder.next()) != null; count++) {
        part.add(hit);
      }
      hits.addAndGet(count);
      done = true;
    } catch (IOException | OutOfMemoryError e) {
      // Reading in one piece meets the same fault, and reports it.
    } finally {
      if (!done) {
        failed = true;
      }
    }
  }

  /** A stream limited to a given number of bytes. Only reads into an array are limited. */
  private static final class Stretch extends FilterInputStream {
    private long left;

    Stretch(InputStream in, long length) {
      super(in);
      left = length;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      int count = left == 0 ? -1 : in.read(into, offset, (int) Math.min(length, left));
      left -= Math.max(0, count);
      return count;
    }
  }
}
