package dev.sortie.command;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.DamagedRecordException;
import dev.sortie.internal.codec.Decoder;
import dev.sortie.internal.codec.Detection;
import dev.sortie.internal.sink.Detail;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads the hits of one input, and decides whether an unreadable record is a warning, is skipped or
 * ends the command.
 */
final class HitSource implements AutoCloseable {
  private final Shell shell;
  private final Input input;
  private final Detail detail;
  private final boolean skipBad;
  private final Consumer<byte[]> summaries;
  private @Nullable InputStream in;
  private @Nullable Decoder decoder;
  private long skipped;
  private boolean heldSummary;
  private @Nullable String firstSkipped;

  HitSource(Shell shell, Input input, Detail detail, boolean skipBad, Consumer<byte[]> summaries) {
    this.summaries = summaries;
    this.shell = shell;
    this.input = input;
    this.detail = detail;
    this.skipBad = skipBad;
  }

  /** Returns the next hit, or null at the end. */
  @Nullable Hit next() {
    while (true) {
      try {
        if (decoder == null) {
          in = input.open();
          decoder = Detection.decoderFor(in, detail);
        }
        return decoder.next();
      } catch (DamagedRecordException damaged) {
        byte[] summary = damaged.summary();
        if (summary != null) {
          passSummary(summary, damaged);
        } else if (damaged.isCutOff()) {
          shell.warn(input + ": " + damaged.getMessage() + "; the hits before it are used");
        } else if (!skipBad) {
          throw Exit.failed(
              input + ": " + damaged.getMessage() + "; -skip-bad reads on past damaged records");
        } else if (skipped++ == 0) {
          firstSkipped = damaged.getMessage();
        }
      } catch (IOException e) {
        throw input.failure(e);
      }
    }
  }

  boolean heldSummary() {
    return heldSummary;
  }

  private void passSummary(byte[] summary, DamagedRecordException record) {
    heldSummary = true;
    try {
      summaries.accept(summary);
    } catch (IllegalArgumentException e) {
      throw Exit.failed(input + ": " + record.getMessage() + ", but " + e.getMessage());
    }
  }

  @Override
  public void close() {
    if (skipped > 0) {
      shell.warn(
          input
              + ": skipped "
              + skipped
              + " damaged record"
              + (skipped == 1 ? ": " : "s; the first: ")
              + firstSkipped);
    }
    try {
      if (in != null) {
        in.close();
      }
    } catch (IOException e) {
      throw input.failure(e);
    }
  }
}
