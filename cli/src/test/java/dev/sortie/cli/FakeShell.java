package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.command.Screen;
import dev.sortie.command.Shell;
import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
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
final class FakeShell implements Shell {
  final ByteArrayOutputStream out = new ByteArrayOutputStream();
  final List<String> warnings = new CopyOnWriteArrayList<>();
  final Set<Stream> terminals = new HashSet<>();
  final Map<String, String> environment = new HashMap<>();
  int code;

  private final InputStream in;
  private final CompletableFuture<IntConsumer> handler = new CompletableFuture<>();
  private int cpus = 2;

  FakeShell(InputStream in) {
    this.in = in;
  }

  static FakeShell given(String stdin) {
    return given(stdin.getBytes(UTF_8));
  }

  static FakeShell given(byte[] stdin) {
    return new FakeShell(new ByteArrayInputStream(stdin));
  }

  FakeShell run(Object... args) {
    code = new Program(this).run(Arrays.stream(args).map(Object::toString).toArray(String[]::new));
    return this;
  }

  CompletableFuture<FakeShell> start(Object... args) {
    return CompletableFuture.supplyAsync(() -> run(args), task -> new Thread(task).start());
  }

  /** Returns what a command printed that ended well and said nothing else. */
  String text() {
    assertThat(warnings).isEmpty();
    assertThat(code).isZero();
    return out.toString(UTF_8);
  }

  List<Hit> hits() throws IOException {
    text();
    return Samples.decode(out.toByteArray());
  }

  void assertRefused(int exit, String message) {
    assertThat(warnings).singleElement().asString().contains(message);
    assertThat(code).isEqualTo(exit);
    assertThat(out.size()).isZero();
  }

  void interrupt(int count) {
    handler.join().accept(count);
  }

  static void await(Callable<Boolean> condition) throws Exception {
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
    return out;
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
