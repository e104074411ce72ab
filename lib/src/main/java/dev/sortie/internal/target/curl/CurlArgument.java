package dev.sortie.internal.target.curl;

import dev.sortie.internal.text.Nearest;
import dev.sortie.internal.text.Printable;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Optional;

/**
 * One of curl's options as it was given. A bare URL is a {@code --url}.
 *
 * @param value empty if the option takes none
 * @param isOn false if it was given with {@code --no-} before its name
 */
public record CurlArgument(CurlOption option, String value, boolean isOn) {
  /** Returns an option of the table with a value. */
  public static CurlArgument of(String name, String value) {
    return new CurlArgument(CurlOption.named(name).orElseThrow(), value, true);
  }

  /**
   * Reads all of a command's words.
   *
   * @throws IllegalArgumentException if an option is unknown or refused, or lacks its value
   */
  public static List<CurlArgument> parse(List<String> words) {
    List<CurlArgument> all = new ArrayList<>();
    Deque<String> rest = new ArrayDeque<>(words);
    boolean onlyUrls = false;
    for (String word; (word = rest.poll()) != null; ) {
      if (onlyUrls || !word.startsWith("-") || word.equals("-")) {
        all.add(of("url", word));
      } else if (word.equals("--")) {
        onlyUrls = true;
      } else {
        all.addAll(read(word, rest));
      }
    }
    return all;
  }

  /**
   * Reads one word that starts with a dash: a long option, or several letters. It takes a value
   * from the rest of the words if it needs one.
   */
  public static List<CurlArgument> read(String word, Deque<String> rest) {
    if (word.startsWith("--")) {
      String[] pair = word.substring(2).split("=", 2);
      boolean isOn = !pair[0].startsWith("no-");
      CurlOption option = longOption(isOn ? pair[0] : pair[0].substring("no-".length()), pair[0]);
      if (option.takesValue() ? !isOn : pair.length > 1) {
        throw unknown("--" + pair[0] + (isOn ? "=" : ""), "");
      }
      return List.of(
          given(
              option,
              Optional.of(pair).filter(both -> both.length > 1).map(both -> both[1]),
              rest,
              isOn));
    }
    List<CurlArgument> letters = new ArrayList<>();
    for (int i = 1; i < word.length(); i++) {
      String letter = "-" + word.charAt(i);
      CurlOption option =
          CurlOption.ofLetter(word.charAt(i)).orElseThrow(() -> unknown(letter, ""));
      Optional<String> joined = Optional.of(word.substring(i + 1)).filter(text -> !text.isEmpty());
      letters.add(given(option, joined, rest, true));
      if (option.takesValue()) {
        break;
      }
    }
    return letters;
  }

  /** Older versions of curl also take the start of a name, if no other name starts in that way. */
  private static CurlOption longOption(String name, String typed) {
    return CurlOption.named(name)
        .or(
            () ->
                Optional.of(
                        CurlOption.all().stream()
                            .filter(option -> option.name().startsWith(name))
                            .toList())
                    .filter(options -> options.size() == 1)
                    .map(options -> options.get(0)))
        .orElseThrow(
            () ->
                name.startsWith("expand-")
                    ? new IllegalArgumentException(
                        Printable.of("--" + typed) + " is refused: write out the variables' values")
                    : unknown(
                        "--" + typed,
                        Nearest.ifClose(
                                name, CurlOption.all().stream().map(CurlOption::name).toList())
                            .map(near -> "; did you mean --" + near + "?")
                            .orElse("")));
  }

  private static IllegalArgumentException unknown(String typed, String hint) {
    return new IllegalArgumentException(
        Printable.quote(typed) + " is not an option of curl that Sortie knows" + hint);
  }

  private static CurlArgument given(
      CurlOption option, Optional<String> joined, Deque<String> rest, boolean isOn) {
    if (option.use() == CurlUse.REFUSED && isOn) {
      throw new IllegalArgumentException(option + " is refused: " + option.refusal());
    } else if (option.takesValue() && joined.isEmpty() && rest.isEmpty()) {
      throw new IllegalArgumentException("--" + option.name() + " needs a value");
    }
    return new CurlArgument(
        option, option.takesValue() ? joined.orElseGet(rest::remove) : "", isOn);
  }

  public CurlUse use() {
    return option.use();
  }

  /** Returns it with another value. */
  public CurlArgument with(String other) {
    return new CurlArgument(option, other, isOn);
  }

  /** Returns the words that {@link #parse} reads as it. */
  public List<String> words() {
    String name = (isOn ? "--" : "--no-") + option.name();
    return option.takesValue() ? List.of(name, value) : List.of(name);
  }

  /** Names it for a message, without its value, which may be a secret. */
  @Override
  public String toString() {
    return isOn ? option.toString() : "--no-" + option.name();
  }
}
