package dev.sortie.encode;

import dev.sortie.codec.Encoding;
import dev.sortie.codec.HitWriter;
import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Detail;
import dev.sortie.internal.shell.HitSink;
import dev.sortie.internal.shell.Output;
import dev.sortie.internal.shell.Reading;
import dev.sortie.internal.shell.Shell;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Writes hits in another encoding. */
@Command(
    name = "encode",
    customSynopsis = "sortie encode [flags] [file...]",
    description = {
      "Convert hits to another encoding, and merge files by timestamp.",
      "Each input's encoding is detected, gzip included."
    },
    footer = {"%nExample:", "  sortie encode -to csv results.bin > results.csv"})
public final class EncodeCommand implements Callable<Integer> {
  /** How long a hit can wait in a batch while the input is quiet. */
  private static final Duration FLUSH_INTERVAL = Duration.ofMillis(50);

  @Option(
      names = "-to",
      paramLabel = "ENCODING",
      description = "json, csv, msgpack or gob (default json).")
  private Encoding to = Encoding.JSON;

  @Option(names = "-output", paramLabel = "FILE", description = "Where to write (default stdout).")
  private String output = "stdout";

  @Option(names = "-skip-bad", description = "Count damaged records and read on.")
  private boolean skipBad;

  @Parameters(hidden = true)
  private List<String> files = new ArrayList<>();

  private final Shell shell;

  /** Returns the command, for a shell. */
  public EncodeCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() throws InterruptedException {
    Reading reading = new Reading(shell, files, Detail.WHOLE, skipBad);
    try (Output out = new Output(shell, output, reading.files())) {
      out.checkSuits("-to", to);
      Transcoder transcoder = new Transcoder(HitWriter.of(out, to));
      try {
        return reading.merged(transcoder, FLUSH_INTERVAL);
      } finally {
        // The hits before a damaged record are not lost with it.
        transcoder.tick();
      }
    }
  }

  /** Writes nothing, not even gob's preamble, until there is a hit. */
  private static final class Transcoder implements HitSink {
    private final HitWriter writer;
    private boolean unflushed;

    Transcoder(HitWriter writer) {
      this.writer = writer;
    }

    @Override
    public void add(Hit hit) {
      try {
        unflushed = true;
        writer.write(hit);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }

    @Override
    public void tick() {
      try {
        if (unflushed) {
          unflushed = false;
          writer.flush();
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }
}
