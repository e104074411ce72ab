package dev.sortie.interop;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.cli.Packaged;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The package's completion scripts and man pages, in the programs that read them. */
class ShellsIT {
  @TempDir private Path folder;

  @Test
  void bashCompletesCommandsFlagsAndValues() throws Exception {
    assertThat(
            Packaged.run(
                    folder,
                    "source <(sortie completion bash); t() { COMP_WORDS=(sortie \"$@\"); COMP_CWORD=$#; _sortie; echo \"${COMPREPLY[*]}\"; }; t re; t attack -user; t encode -to = csv; t report -type ju")
                .text())
        .isEqualTo("report\n-users -user-stages\ncsv csv-wide\njunit\n");
  }

  @Test
  void fishCompletesCommandsFlagsAndValues() throws Exception {
    assertThat(
            Packaged.run(
                    folder,
                    "HOME=$PWD fish -N -c 'sortie completion fish | source; complete -C \"sortie re\"; complete -C \"sortie attack -user-\"; complete -C \"sortie attack -pace po\"' | cut -f1")
                .text())
        .isEqualTo("report\n-user-stages\npoisson\n");
  }

  @Test
  void zshCompletesAFlagAndItsValue() throws Exception {
    Files.writeString(
        folder.resolve(".zshrc"),
        "fpath=('"
            + Packaged.HOME
            + "/share/zsh/site-functions' $fpath); autoload compinit; compinit -u; PS1='ready '");
    assertThat(
            Packaged.run(
                    folder,
                    """
        t() { tmux -S socket -f /dev/null "$@"; }
        await() { until t capture-pane -p | grep -q -e "$1"; do sleep 0.1; done; }
        ZDOTDIR=$PWD t new-session -d 'timeout 50 zsh -d'
        await ready; t send-keys 'sortie att' Tab '-data-o' Tab 'ra' Tab; await random; t capture-pane -p; t kill-server
        """)
                .text())
        .contains("sortie attack -data-order=random");
  }

  @Test
  void everyCommandHasACleanManPage() throws Exception {
    assertThat(
            Packaged.run(
                    folder,
                    "cd '"
                        + Packaged.HOME
                        + "/share/man/man1' && mandoc -Tlint -Werror *.1 && ls && mandoc -Tascii sortie-attack.1 | sed 's/.\\x08//g'")
                .text())
        .contains("sortie.1", "sortie-import.1", "-stop-on=RULE", "'error_rate>5%'");
  }
}
