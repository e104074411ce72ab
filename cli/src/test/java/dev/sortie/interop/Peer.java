package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * A real program, listening on loopback for as long as a test needs it. Its absence is a failure.
 */
final class Peer implements AutoCloseable {
  private final Process process;

  Peer(Path folder, int port, String... command) throws Exception {
    Path log = folder.resolve(Path.of(command[0]).getFileName() + ".log");
    command[0] = find(command[0]).toString();
    process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    while (!listens(port)) {
      assertThat(process.isAlive())
          .as("%s is running: %s", command[0], Files.readString(log))
          .isTrue();
      Thread.sleep(20);
    }
  }

  /** Runs Debian's Python, which has the packages that .ci/run installs. */
  static Peer python(Path folder, int port, String... arguments) throws Exception {
    return new Peer(
        folder,
        port,
        Stream.concat(Stream.of("/usr/bin/python3", "-B"), Stream.of(arguments))
            .toArray(String[]::new));
  }

  boolean isAlive() {
    return process.isAlive();
  }

  static Path find(String program) {
    return Stream.of((System.getenv("PATH") + ":/usr/sbin").split(":"))
        .map(folder -> Path.of(folder).resolve(program))
        .filter(Files::isExecutable)
        .findFirst()
        .orElseThrow(
            () -> new AssertionError(program + " is not installed; .ci/run names the packages"));
  }

  private static boolean listens(int port) {
    try (Socket socket = new Socket("127.0.0.1", port)) {
      return socket.isConnected();
    } catch (IOException e) {
      return false;
    }
  }

  Stream<ProcessHandle> descendants() {
    return process.descendants();
  }

  @Override
  public void close() {
    process.destroy();
    process.onExit().join();
  }
}
