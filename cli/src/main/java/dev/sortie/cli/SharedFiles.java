package dev.sortie.cli;

import static java.util.Objects.requireNonNull;

import dev.sortie.command.Flags;
import dev.sortie.command.Shell;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Model.UsageMessageSpec;

/** Writes the package's man pages and completion scripts from the commands. The build runs it. */
public final class SharedFiles {
  private SharedFiles() {}

  /** Takes one argument: the folder that becomes the package's {@code share}. */
  public static void main(String[] args) throws IOException {
    Path share = Path.of(args[0]);
    Shell shell = new ProcessShell();
    write(share.resolve("man/man1/sortie.1"), page("sortie", new Flags(new GlobalFlags())));
    for (String command : Program.COMMANDS) {
      write(
          share.resolve("man/man1/sortie-" + command + ".1"),
          page("sortie-" + command, new Flags(Program.named(command, shell))));
    }
    write(
        share.resolve("bash-completion/completions/sortie"),
        CompletionCommand.script("bash", shell));
    write(share.resolve("zsh/site-functions/_sortie"), CompletionCommand.script("zsh", shell));
    write(
        share.resolve("fish/vendor_completions.d/sortie.fish"),
        CompletionCommand.script("fish", shell));
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(requireNonNull(file.getParent()));
    Files.writeString(file, text);
  }

  private static String page(String name, Flags flags) {
    UsageMessageSpec usage = flags.spec().usageMessage();
    StringBuilder page =
        new StringBuilder(
            ".TH "
                + name.toUpperCase(Locale.ROOT)
                + " 1 \"\" Sortie\n.SH NAME\n"
                + name
                + " \\- "
                + roff(usage.description()[0].split("[.:](\\s|$)", 2)[0]).substring(2));
    page.append(".SH SYNOPSIS\n")
        .append(roff(usage.customSynopsis()[0]))
        .append(".SH DESCRIPTION\n")
        .append(lines(usage.description()));
    flags
        .groups()
        .forEach(
            (heading, options) -> {
              page.append(".SH ").append(heading.toUpperCase(Locale.ROOT)).append('\n');
              options.forEach(
                  flag ->
                      page.append(".TP\n.B\n")
                          .append(
                              roff(
                                  String.join(", ", flag.names())
                                      + (flag.typeInfo().isBoolean()
                                          ? ""
                                          : "=" + flag.paramLabel())))
                          .append(roff(flag.description()[0])));
            });
    if (usage.footer().length > 1) {
      page.append(".SH EXAMPLES\n")
          .append(lines(Arrays.copyOfRange(usage.footer(), 1, usage.footer().length)));
    }
    page.append(
        ".SH EXIT STATUS\n0 done, 1 could not do the job, 2 wrong usage, 3 a gate failed or a rule stopped the attack, 130 ended by a second Ctrl-C.\n.SH SEE ALSO\n");
    return page.append(
            roff(
                Stream.concat(
                        Stream.of("sortie"),
                        Program.COMMANDS.stream().map(command -> "sortie-" + command))
                    .filter(other -> !other.equals(name))
                    .collect(Collectors.joining("(1), ", "", "(1)"))))
        .toString();
  }

  /**
   * Formats lines of help as roff. Indented lines are tables and commands, which must not be
   * reflowed.
   */
  private static String lines(String[] lines) {
    return Arrays.stream(lines)
        .map(line -> line.replace("%%", "%"))
        .map(
            line ->
                line.isEmpty()
                    ? ".PP\n"
                    : line.startsWith(" ") ? ".nf\n" + roff(line) + ".fi\n" : roff(line))
        .collect(Collectors.joining());
  }

  private static String roff(String text) {
    return "\\&" + text.replace("\\", "\\e").replace("-", "\\-").replace("'", "\\(aq") + "\n";
  }
}
