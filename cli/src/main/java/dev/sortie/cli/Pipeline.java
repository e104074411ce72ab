package dev.sortie.cli;

import dev.sortie.command.Commands;
import dev.sortie.command.Exit;
import dev.sortie.command.Shell;
import dev.sortie.internal.protocol.Threads;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.channels.Channels;
import java.nio.channels.Pipe;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.function.IntConsumer;

/**
 * Runs a command whose output goes to several others, as with {@code tee}, within this process. The
 * first starts only when all the others have accepted their flags.
 */
final class Pipeline {
  /** A command, made for its shell, and its arguments. */
  record Stage(Function<Shell, Callable<Integer>> command, List<String> args) {
    int run(Shell shell) {
      return Commands.exitCodeOf(shell, () -> Commands.call(shell, command.apply(shell), args));
    }
  }

  private final Shell shell;
  private final List<OutputStream> pipes = new ArrayList<>();
  private final List<CompletableFuture<Integer>> ends = new ArrayList<>();

  /** Two stages may read one file, and have the same to say of it. */
  private final Set<String> said = ConcurrentHashMap.newKeySet();

  /** What each stage does on Ctrl-C, which reaches them all as in a shell. */
  private final List<IntConsumer> onInterrupt = new CopyOnWriteArrayList<>();

  private volatile boolean written;

  /** Whether a stage has refused to start, after which the others' lack of input is no news. */
  private volatile boolean refused;

  Pipeline(Shell shell) {
    this.shell = shell;
  }

  /** Returns the first exit code that is not zero. */
  int run(Stage first, List<Stage> readers) throws IOException {
    int code = Exit.DONE;
    try {
      for (Stage reader : readers) {
        code = code == Exit.DONE ? start(reader) : code;
      }
      if (code == Exit.DONE) {
        code =
            first.run(
                new StageShell(shell, null, new Branching(), this::warn, this::interruptAllWith));
      }
      refused = code != Exit.DONE && !written;
    } finally {
      closePipes();
    }
    for (CompletableFuture<Integer> end : ends) {
      int theirs = end.join();
      code = code == Exit.DONE ? theirs : code;
    }
    return code;
  }

  /** Starts a reader, and waits until it reads. If it ends before that, returns its exit code. */
  private int start(Stage reader) throws IOException {
    Pipe pipe = Pipe.open();
    InputStream in = Channels.newInputStream(pipe.source());
    StageShell own = new StageShell(shell, in, null, this::warn, onInterrupt::add);
    CompletableFuture<Integer> end =
        CompletableFuture.supplyAsync(
            () -> {
              try (in) {
                return reader.run(own);
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              } finally {
                own.reading.complete(false);
              }
            },
            Threads.daemon("sortie-stage"));
    pipes.add(Channels.newOutputStream(pipe.sink()));
    ends.add(end);
    return own.reading.join() ? Exit.DONE : end.join();
  }

  /** The readers hear of it first, or they might take an abandoned attack for a whole one. */
  private void interruptAllWith(IntConsumer first) {
    shell.onInterrupt(
        count -> {
          onInterrupt.forEach(reader -> reader.accept(count));
          first.accept(count);
        });
  }

  private void warn(String message) {
    if (!refused && said.add(message)) {
      shell.warn(message);
    }
  }

  private void closePipes() throws IOException {
    for (OutputStream pipe : pipes) {
      pipe.close();
    }
  }

  /** The first stage's output. */
  private final class Branching extends OutputStream {
    @Override
    public void write(int value) throws IOException {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
      written = true;
      for (OutputStream pipe : pipes) {
        pipe.write(bytes, offset, length);
      }
    }

    @Override
    public void close() throws IOException {
      closePipes();
    }
  }
}
