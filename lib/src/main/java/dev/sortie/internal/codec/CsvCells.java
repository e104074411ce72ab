package dev.sortie.internal.codec;

/** Keeps a spreadsheet from running a text cell as a formula, by an apostrophe before it. */
final class CsvCells {
  private CsvCells() {}

  static String guard(String text) {
    return needsGuard(text) ? "'" + text : text;
  }

  static String unguard(String cell) {
    return cell.startsWith("'") && needsGuard(cell) ? cell.substring(1) : cell;
  }

  /** Text that already looks guarded is guarded again, so that reading restores it exactly. */
  private static boolean needsGuard(String text) {
    int at = 0;
    while (at < text.length() && text.charAt(at) == '\'') {
      at++;
    }
    return at < text.length() && "=+-@\t\r".indexOf(text.charAt(at)) >= 0;
  }
}
