package dev.sortie.cli;

import dev.sortie.command.Exit;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Runs the whole pipeline against the built-in target. */
@Command(
    name = "demo",
    customSynopsis = "sortie demo [flags]",
    description = "Attack a built-in target on loopback, print the report and write a plot.")
final class DemoCommand implements Callable<Integer> {
  private static final String RATE = "-rate=200";

  @Option(
      names = "-duration",
      paramLabel = "DURATION",
      description = "How long to attack (default 3s).")
  private Duration duration = Duration.ofSeconds(3);

  @Option(
      names = "-output",
      paramLabel = "FILE",
      description = "Where to write the plot (default sortie-demo.html).")
  private String plot = "sortie-demo.html";

  private final Shell shell;

  DemoCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() throws IOException {
    new Output(shell, plot, List.of()).close();
    String lasting = "-duration=" + Durations.format(duration);
    Path targets = Files.createTempFile("sortie-demo", ".txt");
    Path results = Files.createTempFile("sortie-demo", ".json");
    try (DemoTarget target = new DemoTarget(0)) {
      Files.writeString(targets, "GET " + target.url());
      shell.warn(
          "attacking the built-in target at " + target.url() + " with " + RATE + " " + lasting);
      Program program = new Program(shell);
      for (String[] step :
          new String[][] {
            {"attack", RATE, lasting, "-name=demo", "-targets=" + targets, "-output=" + results},
            {"report", results.toString()},
            {"plot", "-title=Sortie demo", "-output=" + plot, results.toString()}
          }) {
        int code = program.run(step);
        if (code != Exit.DONE) {
          return code;
        }
      }
    } finally {
      Files.delete(targets);
      Files.delete(results);
    }
    String sortie = System.getProperty("sortie.command", "sortie");
    new Output(shell, "stdout", List.of())
        .print(
            String.join(
                "\n",
                "",
                "Open "
                    + Printable.of(plot)
                    + " in a browser for the plot. This pipeline does the same:",
                "",
                "  " + sortie + " serve &",
                "  echo \"GET http://127.0.0.1:8080/\" | "
                    + sortie
                    + " attack "
                    + RATE
                    + " "
                    + lasting
                    + " | tee results.json | "
                    + sortie
                    + " report",
                "  " + sortie + " plot results.json > plot.html",
                ""));
    return Exit.DONE;
  }
}
