package dev.sortie.command.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.Commands;
import dev.sortie.command.Screen;
import dev.sortie.command.Shell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.lang.reflect.Constructor;
import java.lang.reflect.Method;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs command lines within the test's process. */
public final class FakeShell implements Shell {
  public final ByteArrayOutputStream out = new ByteArrayOutputStream();
  public final List<String> warnings = new CopyOnWriteArrayList<>();
  public final Set<Stream> terminals = new HashSet<>();
  public final Map<String, String> environment = new HashMap<>();
  public int code;
  public boolean readerHasLeft;

  private final InputStream in;
  private final CompletableFuture<IntConsumer> handler = new CompletableFuture<>();
  private int cpus = 2;

  public FakeShell(InputStream in) {
    this.in = in;
  }

  public static FakeShell given(String stdin) {
    return given(stdin.getBytes(UTF_8));
  }

  public static FakeShell given(byte[] stdin) {
    return new FakeShell(new ByteArrayInputStream(stdin));
  }

  /** Runs a command line, whose first word names a command that is on the class path. */
  public FakeShell run(Object... args) {
    String[] words = Arrays.stream(args).map(Object::toString).toArray(String[]::new);
    code = Commands.exitCodeOf(this, () -> dispatch(words));
    return this;
  }

  /** Goes through the whole program in the tests of cli, and straight to the command elsewhere. */
  private int dispatch(String[] words) throws Exception {
    Class<?> program;
    try {
      program = Class.forName("dev.sortie.cli.Program");
    } catch (ClassNotFoundException e) {
      return Commands.call(this, command(words[0]), List.of(words).subList(1, words.length));
    }
    Method run = program.getDeclaredMethod("run", String[].class);
    run.setAccessible(true);
    return (int) run.invoke(create(program), (Object) words);
  }

  /** The class of "report" is dev.sortie.report.ReportCommand, and so on. */
  private Callable<Integer> command(String name) throws ReflectiveOperationException {
    String type = Character.toUpperCase(name.charAt(0)) + name.substring(1) + "Command";
    @SuppressWarnings("unchecked")
    Callable<Integer> command =
        (Callable<Integer>) create(Class.forName("dev.sortie." + name + "." + type));
    return command;
  }

  private Object create(Class<?> type) throws ReflectiveOperationException {
    Constructor<?> constructor = type.getDeclaredConstructor(Shell.class);
    constructor.setAccessible(true);
    return constructor.newInstance(this);
  }

  public CompletableFuture<FakeShell> start(Object... args) {
    return CompletableFuture.supplyAsync(() -> run(args), task -> new Thread(task).start());
  }

  /** Returns what a command printed that ended well and said nothing else. */
  public String text() {
    assertThat(warnings).isEmpty();
    assertThat(code).isZero();
    return out.toString(UTF_8);
  }

  public List<Hit> hits() throws IOException {
    text();
    return Samples.decode(out.toByteArray());
  }

  /** Returns the hits that a running command has written in full, as JSON lines. */
  public List<Hit> hitsSoFar() throws IOException {
    String text = out.toString(UTF_8);
    return Samples.decode(text.substring(0, text.lastIndexOf('\n') + 1).getBytes(UTF_8));
  }

  /**
   * Returns how many requests were due in an attack that ended by time: those with a hit, and those
   * that it says it did not send, which happens if the machine pauses at the end.
   */
  public int requestsDue() throws IOException {
    int sent = Samples.decode(out.toByteArray()).size();
    assertThat(code).isZero();
    if (warnings.isEmpty()) {
      return sent;
    }
    assertThat(warnings)
        .singleElement()
        .asString()
        .contains("requests that were due were not sent");
    return sent + Integer.parseInt(warnings.get(0).split(" ")[0]);
  }

  public void assertRefused(int exit, String message) {
    assertThat(warnings).singleElement().asString().contains(message);
    assertThat(code).isEqualTo(exit);
    assertThat(out.size()).isZero();
  }

  public void interrupt(int count) {
    handler.join().accept(count);
  }

  public static void await(Callable<Boolean> condition) throws Exception {
    while (!condition.call()) {
      Thread.sleep(10);
    }
  }

  @Override
  public InputStream stdin() {
    return in;
  }

  @Override
  public OutputStream stdout() {
    return !readerHasLeft
        ? out
        : new OutputStream() {
          @Override
          public void write(int value) throws IOException {
            throw new IOException("Broken pipe");
          }
        };
  }

  @Override
  public @Nullable Path file(Stream stream) {
    return null;
  }

  @Override
  public boolean isTerminal(Stream stream) {
    return terminals.contains(stream);
  }

  @Override
  public void warn(String message) {
    warnings.add(message);
  }

  @Override
  public @Nullable Screen screen() {
    return null;
  }

  @Override
  public void prompt(String question) {
    warnings.add("prompt: " + question);
  }

  @Override
  public void status(String line) {
    warnings.add("status: " + line);
  }

  @Override
  public void onInterrupt(IntConsumer given) {
    handler.complete(given);
  }

  @Override
  public Map<String, String> environment() {
    return environment;
  }

  @Override
  public int cpus() {
    return cpus;
  }

  @Override
  public void useCpus(int count) {
    cpus = count;
  }
}
