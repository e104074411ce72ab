package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.testing.Samples;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The unpacked tarball, run by a real shell. */
public final class Packaged {
  /** What a script printed, and its exit code. */
  public record Result(int code, String out, String err) {
    /** Returns the output of a script that ended well and said nothing else. */
    public String text() {
      assertThat(err).isEmpty();
      assertThat(code).isZero();
      return out;
    }

    public List<Hit> hits() throws IOException {
      return Samples.decode(text().getBytes(UTF_8));
    }
  }

  public static final String VERSION = System.getProperty("sortie.version");
  public static final Path HOME = unpack();

  private Packaged() {}

  private static Path unpack() {
    try {
      Path target = Samples.ROOT.resolve("cli/target");
      Path folder = Files.createTempDirectory(target, "unpacked here ");
      assertThat(
              new ProcessBuilder(
                      "tar",
                      "-xzf",
                      target.resolve("sortie-" + VERSION + ".tar.gz").toString(),
                      "-C",
                      folder.toString())
                  .start()
                  .waitFor())
          .isZero();
      return folder.resolve("sortie-" + VERSION);
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  /**
   * Starts a bash script in a folder, with {@code sortie} on its path and output going to files.
   */
  public static Process start(Path folder, String script) throws IOException {
    ProcessBuilder builder =
        new ProcessBuilder("bash", "-o", "pipefail", "-c", script)
            .directory(folder.toFile())
            .redirectOutput(folder.resolve(".out").toFile())
            .redirectError(folder.resolve(".err").toFile());
    builder
        .environment()
        .merge(
            "PATH", HOME.resolve("bin").toString(), (path, bin) -> bin + ":" + path + ":/usr/sbin");

    Process process = builder.start();
    process.getOutputStream().close();
    return process;
  }

  public static Result finish(Path folder, Process process) throws Exception {
    try {
      return new Result(
          process.waitFor(),
          Files.readString(folder.resolve(".out")),
          Files.readString(folder.resolve(".err")));
    } finally {
      process.descendants().forEach(ProcessHandle::destroyForcibly);
      process.destroyForcibly();
    }
  }

  public static Result run(Path folder, String script) throws Exception {
    return finish(folder, start(folder, script));
  }
}
