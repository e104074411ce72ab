package dev.sortie.command;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.command.testing.FakeShell;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandFilesTest {
  @TempDir private Path folder;
  private final CommandFiles files = new CommandFiles(FakeShell.given(""));

  private Path file(String name, String content) throws IOException {
    return Files.writeString(folder.resolve(name), content);
  }

  /** Returns another name for a file in the folder. */
  private String otherName(String kind, Path file) throws IOException {
    Path link = folder.resolve("link");
    return switch (kind) {
      case "dots" ->
          Files.createDirectory(link).resolve("..").resolve(file.getFileName()).toString();
      case "symbolic link" -> Files.createSymbolicLink(link, file.getFileName()).toString();
      case "linked folder" ->
          Files.createSymbolicLink(link, folder).resolve(file.getFileName()).toString();
      default -> Files.createLink(link, file).toString();
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"dots", "symbolic link", "linked folder", "hard link"})
  void anInputCannotBeAnOutputUnderAnyNameOrInEitherOrder(String kind) throws IOException {
    Path input = file("rows.csv", "rows");
    String other = otherName(kind, input);
    files.reads(input);
    CommandFiles outputFirst = new CommandFiles(FakeShell.given(""));
    outputFirst.output("-html", other);

    assertThatThrownBy(() -> files.output("-html", other)).hasMessageContaining("is also an input");
    assertThatThrownBy(() -> outputFirst.reads(input)).hasMessageStartingWith("-html '");
    assertThat(input).hasContent("rows");
  }

  @ParameterizedTest
  @ValueSource(strings = {"dots", "symbolic link", "linked folder"})
  void twoOutputsCannotBeOneFileThatDoesNotExistYet(String kind) throws IOException {
    Path file = folder.resolve("new.json");
    String other = otherName(kind, file);
    files.output("-output", file.toString());

    assertThatThrownBy(() -> files.output("-html", other))
        .hasMessageContaining("name the same file");
    assertThat(file).doesNotExist();
  }

  @Test
  void aDeviceCanBeBothReadAndWritten() {
    files.input("/dev/null");

    assertThatCode(() -> files.output("-output", "/dev/null").replaceWith("text"))
        .doesNotThrowAnyException();
    assertThat(Files.isRegularFile(Path.of("/dev/null"))).isFalse();
  }

  @Test
  void aDocumentTakesThePlaceOfAnEarlierOneInOneStep() throws IOException {
    Path page = file("page.html", "earlier");
    Files.setPosixFilePermissions(page, PosixFilePermissions.fromString("rw-r-----"));
    String link = otherName("symbolic link", page);

    try (InputStream openedBefore = Files.newInputStream(page)) {
      files.output("-html", link).replaceWith("whole");
      assertThat(openedBefore).hasContent("earlier");
    }
    assertThat(page).hasContent("whole");
    assertThat(Path.of(link)).isSymbolicLink();
    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(page)))
        .isEqualTo("rw-r-----");
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("page.html", "link");
  }

  @Test
  void aDocumentReachesEveryNameOfItsFile() throws IOException {
    Path page = file("page.html", "earlier");
    String link = otherName("hard link", page);

    files.output("-output", page.toString()).replaceWith("whole");

    assertThat(Path.of(link)).hasContent("whole");
    assertThat(folder.toFile().list()).containsExactlyInAnyOrder("page.html", "link");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/dev/null", "/dev/stderr"})
  void severalOutputsCanShareADeviceOrAStreamOfTheShell(String name) {
    files.output("-also", name);

    assertThatCode(() -> files.output("-also", name)).doesNotThrowAnyException();
  }
}
