package dev.sortie.cli;

import dev.sortie.command.Exit;
import dev.sortie.command.Flags;
import dev.sortie.command.Output;
import dev.sortie.command.Shell;
import dev.sortie.internal.text.FlagValues;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Parameters;

/** Prints a completion script, made from the commands' own flags. */
@Command(
    name = "completion",
    customSynopsis = "sortie completion bash|zsh|fish",
    description = "Print a shell's completion script.",
    footer = {
      "%nExamples:",
      "  source <(sortie completion bash)",
      "  source <(sortie completion zsh)",
      "  sortie completion fish | source"
    })
final class CompletionCommand implements Callable<Integer> {
  @Parameters(hidden = true)
  private List<String> shells = new ArrayList<>();

  private final Shell shell;

  CompletionCommand(Shell shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() {
    Output.print(shell, script(String.join(" ", shells), shell));
    return Exit.DONE;
  }

  static String script(String name, Shell shell) {
    Map<String, List<OptionSpec>> flags = new LinkedHashMap<>();
    Program.COMMANDS.forEach(
        command -> flags.put(command, new Flags(Program.named(command, shell)).spec().options()));
    return switch (name) {
      case "bash" -> bash(flags);
      case "zsh" -> zsh(flags);
      case "fish" -> fish(flags);
      default -> throw Exit.usage("expected one shell: bash, zsh or fish");
    };
  }

  /** The words that a flag's value can be, or none if it is free. */
  private static String values(OptionSpec flag) {
    Class<?> type = flag.auxiliaryTypes()[0];
    if (type.isEnum()) {
      return Arrays.stream(type.getEnumConstants())
          .map(FlagValues::spelt)
          .collect(Collectors.joining(" "));
    }
    return flag.completionCandidates() == null ? "" : String.join(" ", flag.completionCandidates());
  }

  private static String bash(Map<String, List<OptionSpec>> flags) {
    StringBuilder names = new StringBuilder();
    StringBuilder values = new StringBuilder();
    flags.forEach(
        (command, options) -> {
          names
              .append("      ")
              .append(command)
              .append(") words='-help")
              .append(
                  options.stream()
                      .map(flag -> " " + flag.longestName())
                      .collect(Collectors.joining()))
              .append("' ;;\n");
          options.stream()
              .filter(flag -> !values(flag).isEmpty())
              .forEach(
                  flag ->
                      values
                          .append("      '")
                          .append(command)
                          .append(' ')
                          .append(flag.longestName())
                          .append("') words='")
                          .append(values(flag))
                          .append("' ;;\n"));
        });
    return """
        _sortie() {
          local word=${COMP_WORDS[COMP_CWORD]} flag=${COMP_WORDS[COMP_CWORD - 1]} command='' words='' each
          # Bash makes a word of the equals sign.
          if [[ $word == = ]]; then word=''; elif [[ $flag == = ]]; then flag=${COMP_WORDS[COMP_CWORD - 2]}; fi
          for each in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
            [[ -n $command || ' %1$s ' != *" $each "* ]] || command=$each
          done
          if [[ -z $command ]]; then
            words='%1$s -cpus -profile -version -help'
          elif [[ $word == -* ]]; then
            case $command in
        %2$s    esac
          else
            case "$command $flag" in
        %3$s      'completion completion') words='bash zsh fish' ;;
            esac
          fi
          # shellcheck disable=SC2207
          COMPREPLY=($(compgen -W "$words" -- "$word"))
        }
        complete -o default -F _sortie sortie
        """
        .formatted(String.join(" ", flags.keySet()), names, values);
  }

  private static String zsh(Map<String, List<OptionSpec>> flags) {
    StringBuilder cases = new StringBuilder();
    flags.forEach(
        (command, options) -> {
          cases.append("    ").append(command).append(") _arguments");
          for (OptionSpec flag : options) {
            boolean bare = flag.typeInfo().isBoolean();
            String values = values(flag);
            String spec =
                "*"
                    + flag.longestName()
                    + (bare ? "" : "=")
                    + "["
                    + flag.description()[0].replaceAll("[\\[\\]:]", "\\\\$0")
                    + "]"
                    + (bare
                        ? ""
                        : ":value:"
                            + (!values.isEmpty()
                                ? "(" + values + ")"
                                : flag.paramLabel().matches("FILE.*|PATH") ? "_files" : " "));
            cases.append(" \\\n      '").append(spec.replace("'", "'\\''")).append('\'');
          }
          cases.append(
              command.equals("completion")
                  ? " '1:shell:(bash zsh fish)' ;;\n"
                  : " \\\n      '*:file:_files' ;;\n");
        });
    return """
        #compdef sortie
        _sortie() {
          local state line
          _arguments -C '-cpus=:cores: ' '-profile=:kind:(cpu heap)' -version -help '1:command:(%s)' '*::flag:->flags'
          [[ $state == flags ]] && case $line[1] in
        %s  esac
        }
        if [[ $funcstack[1] == _sortie ]]; then _sortie "$@"; else compdef _sortie sortie; fi
        """
        .formatted(String.join(" ", flags.keySet()), cases);
  }

  private static String fish(Map<String, List<OptionSpec>> flags) {
    StringBuilder script =
        new StringBuilder(
            "complete -c sortie -f -n __fish_use_subcommand -a '"
                + String.join(" ", flags.keySet())
                + "'\ncomplete -c sortie -f -n '__fish_seen_subcommand_from completion' -a 'bash zsh fish'\n");
    flags.forEach(
        (command, options) ->
            options.forEach(
                flag -> {
                  String values = values(flag);
                  script
                      .append("complete -c sortie -n '__fish_seen_subcommand_from ")
                      .append(command)
                      .append("' -o ")
                      .append(flag.longestName().substring(1));
                  script
                      .append(
                          flag.typeInfo().isBoolean()
                              ? ""
                              : values.isEmpty() ? " -r" : " -x -a '" + values + "'")
                      .append(" -d '")
                      .append(flag.description()[0].replace("'", "\\'"))
                      .append("'\n");
                }));
    return script.toString();
  }
}
