package dev.sortie.report;

import dev.sortie.internal.text.Printable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** A table with a header row, for a terminal or for Markdown. Its cells stay text in both. */
final class Section {
  private final List<List<String>> rows = new ArrayList<>();
  private final List<List<String>> notes = new ArrayList<>();
  private final int textColumns;

  /** The first so many columns hold text and are set left; the others are set right. */
  Section(int textColumns, List<String> header) {
    this.textColumns = textColumns;
    row(header);
  }

  Section(int textColumns, String... header) {
    this(textColumns, List.of(header));
  }

  void row(List<String> cells) {
    rows.add(cells.stream().map(Printable::of).toList());
  }

  void row(String... cells) {
    row(List.of(cells));
  }

  /** Adds a last row of one cell and a sentence, which runs across the other columns. */
  void note(String first, String sentence) {
    notes.add(List.of(first, Printable.of(sentence)));
  }

  boolean isEmpty() {
    return rows.size() == 1;
  }

  String text() {
    int[] widths = new int[rows.get(0).size()];
    rows.forEach(row -> Arrays.setAll(widths, i -> Math.max(widths[i], width(row.get(i)))));
    StringBuilder out = new StringBuilder();
    for (List<String> row : rows) {
      StringJoiner line = new StringJoiner("  ");
      for (int i = 0; i < widths.length; i++) {
        String pad = " ".repeat(widths[i] - width(row.get(i)));
        line.add(i < textColumns ? row.get(i) + pad : pad + row.get(i));
      }
      out.append(line.toString().stripTrailing()).append('\n');
    }
    notes.forEach(
        note ->
            out.append(note.get(0))
                .append(" ".repeat(widths[0] - width(note.get(0)) + 2))
                .append(note.get(1))
                .append('\n'));
    return out.toString();
  }

  /**
   * The cells that text takes on a terminal: none for a mark, two for most of East Asia's and
   * emoji.
   */
  private static int width(String text) {
    return text.codePoints()
        .map(
            c ->
                Character.getType(c) == Character.NON_SPACING_MARK
                    ? 0
                    : (c >= 0x2e80 && c <= 0xd7a3) || (c >= 0xff01 && c <= 0xff60) || c >= 0x1f300
                        ? 2
                        : 1)
        .sum();
  }

  String markdown() {
    StringBuilder out = new StringBuilder();
    for (int i = 0; i < rows.size(); i++) {
      out.append(
          rows.get(i).stream()
              .map(Section::escape)
              .collect(Collectors.joining(" | ", "| ", " |\n")));
      if (i == 0) {
        out.append("|:--".repeat(textColumns))
            .append("|--:".repeat(rows.get(0).size() - textColumns))
            .append("|\n");
      }
    }
    notes.forEach(
        note ->
            out.append(
                "| "
                    + note.get(0)
                    + " | "
                    + escape(note.get(1))
                    + " |".repeat(rows.get(0).size() - 1)
                    + "\n"));
    return out.toString();
  }

  /** An empty comment after the @ keeps a server's error from calling someone to a pull request. */
  static String escape(String text) {
    return text.replaceAll("[\\\\`*_\\[\\]<>|&~$#]", "\\\\$0").replace("@", "@<!---->");
  }
}
