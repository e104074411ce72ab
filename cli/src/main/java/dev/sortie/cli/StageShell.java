package dev.sortie.cli;

import dev.sortie.command.Screen;
import dev.sortie.command.Shell;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The shell of one command in a pipeline that runs within this process. Its standard input and
 * output may be pipes. The first stage ends the others by closing their pipes.
 */
final class StageShell implements Shell {
  private static final long PLAIN_PROGRESS_NANOS = 1_900_000_000;

  /** Completes when the command has checked its flags, and begins to read its pipe. */
  final CompletableFuture<Boolean> reading = new CompletableFuture<>();

  private final Shell process;
  private final @Nullable InputStream in;
  private final @Nullable OutputStream out;
  private final Consumer<String> warnings;
  private final Consumer<IntConsumer> interrupts;
  private long progressNanos = System.nanoTime();

  /** A stream that is null is the process's own. */
  StageShell(
      Shell process,
      @Nullable InputStream in,
      @Nullable OutputStream out,
      Consumer<String> warnings,
      Consumer<IntConsumer> interrupts) {
    this.interrupts = interrupts;
    this.process = process;
    this.in = in;
    this.out = out;
    this.warnings = warnings;
  }

  private boolean isPipe(Stream stream) {
    return stream == Stream.IN ? in != null : stream == Stream.OUT && out != null;
  }

  @Override
  public InputStream stdin() {
    reading.complete(true);
    return in != null ? in : process.stdin();
  }

  @Override
  public OutputStream stdout() {
    return out != null ? out : process.stdout();
  }

  @Override
  public @Nullable Path file(Stream stream) {
    return isPipe(stream) ? null : process.file(stream);
  }

  /** Progress is shown off a terminal too, by {@link #status}. */
  @Override
  public boolean isTerminal(Stream stream) {
    return !isPipe(stream) && (stream == Stream.ERR || process.isTerminal(stream));
  }

  @Override
  public void warn(String message) {
    warnings.accept(message);
  }

  @Override
  public void prompt(String question) {
    process.prompt(question);
  }

  /** Off a terminal, a line of its own every two seconds. */
  @Override
  public void status(String line) {
    if (process.isTerminal(Stream.ERR)) {
      process.status(line);
    } else if (!line.isEmpty() && System.nanoTime() - progressNanos > PLAIN_PROGRESS_NANOS) {
      progressNanos = System.nanoTime();
      process.warn(line);
    }
  }

  @Override
  public @Nullable Screen screen() {
    return process.screen();
  }

  @Override
  public void onInterrupt(IntConsumer handler) {
    interrupts.accept(handler);
  }

  @Override
  public Map<String, String> environment() {
    return process.environment();
  }

  @Override
  public int cpus() {
    return process.cpus();
  }

  @Override
  public void useCpus(int count) {
    process.useCpus(count);
  }
}
