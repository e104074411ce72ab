package dev.sortie.command;

import dev.sortie.internal.text.Durations;
import dev.sortie.internal.text.Printable;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/**
 * Reads a command's flags by the conventions of Vegeta and Trunks: one dash or two, {@code =} or a
 * space before a value, the last of repeated values, and booleans that never swallow a file name.
 */
public final class Flags {
  private static final List<String> HELP = List.of("-h", "-help");
  private static final List<String> TRUE = List.of("true", "t", "1");
  private static final List<String> FALSE = List.of("false", "f", "0");

  /** The place in a file of each flag that came from one. */
  private final Map<String, String> places = new HashMap<>();

  private final CommandLine parser;
  private final CommandLine.Model.CommandSpec spec;

  /** Takes a command whose flags picocli's annotations declare. */
  public Flags(Object command) {
    // Spares picocli the loading of converters that no flag needs.
    System.setProperty("picocli.converters.excludes", ".*");
    System.setProperty("picocli.disable.closures", "true");
    parser =
        new CommandLine(command)
            .setExpandAtFiles(false)
            .setPosixClusteredShortOptionsAllowed(false)
            .setOverwrittenOptionsAllowed(true)
            .setAllowOptionsAsOptionParameters(true)
            .setInterpolateVariables(false);
    spec = parser.getCommandSpec();
  }

  /** Sets the command's fields. Returns false if help was asked for. */
  public boolean parse(List<String> args) {
    List<String> flags = new ArrayList<>();
    List<String> files = new ArrayList<>();
    Map<String, String> given = new HashMap<>();
    Deque<String> rest = new ArrayDeque<>(args);
    for (String arg; (arg = rest.poll()) != null; ) {
      if (arg.equals("--")) {
        files.addAll(rest);
        rest.clear();
      } else if (!arg.startsWith("-") || arg.equals("-")) {
        files.add(arg);
      } else {
        String[] parts = arg.substring(arg.startsWith("--") ? 1 : 0).split("=", 2);
        if (HELP.contains(parts[0])) {
          return false;
        }
        String value = value(parts[0], parts.length > 1 ? parts[1] : null, rest);
        flags.add(parts[0] + "=" + value);
        given.put(spec.findOption(parts[0]).longestName(), value);
      }
    }
    if (!files.isEmpty() && spec.positionalParameters().isEmpty()) {
      throw Exit.usage("unexpected argument " + Printable.quote(files.get(0)) + "; " + seeHelp());
    }
    if (spec.userObject() instanceof Presets presets) {
      flags.addAll(0, preset(presets, given));
    }
    flags.add("--");
    flags.addAll(files);
    parser.parseArgs(flags.toArray(new String[0]));
    return true;
  }

  private List<String> preset(Presets presets, Map<String, String> given) {
    Map<String, String> known = new HashMap<>();
    spec.options().forEach(option -> known.put(option.longestName(), option.paramLabel()));
    List<String> flags = new ArrayList<>();
    for (Presets.Flag flag : presets.presets(given, known)) {
      if (!given.containsKey(flag.name())) {
        if (places.put(flag.name(), flag.place()) != null
            && !spec.findOption(flag.name()).isMultiValue()) {
          throw Exit.usage(flag.name() + " takes one value, not a list");
        }
        flags.add(flag.name() + "=" + value(flag.name(), flag.value(), new ArrayDeque<>()));
      }
    }
    return flags;
  }

  /** Returns a refusal with the place of its flag, if that came from a file. */
  Exit placed(Exit exit) {
    String place = places.get(Objects.toString(exit.getMessage(), "").split("[ :=]", 2)[0]);
    return place == null ? exit : exit.at(place);
  }

  /** Returns a flag's value, checked and in the spelling that picocli converts. */
  private String value(String name, @Nullable String attached, Deque<String> rest) {
    CommandLine.Model.OptionSpec option = spec.optionsMap().get(name);
    if (option == null) {
      throw unknown(name);
    }
    String value = attached;
    if (value == null && option.typeInfo().isBoolean()) {
      value =
          "true".equalsIgnoreCase(rest.peek()) || "false".equalsIgnoreCase(rest.peek())
              ? rest.remove()
              : "true";
    } else if (value == null && (value = rest.poll()) == null) {
      throw Exit.usage(name + " needs a value: " + option.paramLabel());
    }
    Class<?> type = option.auxiliaryTypes()[0];
    if (type == String.class) {
      return value;
    }
    StringJoiner checked = new StringJoiner(",");
    for (String item : option.isMultiValue() ? value.split(",", -1) : new String[] {value}) {
      try {
        checked.add(normal(type, item.strip()));
      } catch (IllegalArgumentException e) {
        throw Exit.usage(name + " " + Printable.quote(value) + ": " + e.getMessage());
      }
    }
    return checked.toString();
  }

  private String normal(Class<?> type, String value) {
    if (type == Duration.class) {
      parser.registerConverter(Duration.class, Durations::parse);
      Durations.parse(value);
      return value;
    } else if (type == boolean.class || type == Boolean.class) {
      String word = value.toLowerCase(Locale.ROOT);
      if (!TRUE.contains(word) && !FALSE.contains(word)) {
        throw new IllegalArgumentException("expected true or false");
      }
      return Boolean.toString(TRUE.contains(word));
    } else if (type.isEnum()) {
      return constant(type, value);
    }
    boolean wide = type == long.class || type == Long.class;
    try {
      BigDecimal number = new BigDecimal(value);
      return type == Double.class
          ? value
          : Long.toString(wide ? number.longValueExact() : number.intValueExact());
    } catch (NumberFormatException | ArithmeticException e) {
      throw new IllegalArgumentException(
          type == Double.class
              ? "expected a number"
              : "expected a whole number" + (wide ? "" : " up to " + Integer.MAX_VALUE),
          e);
    }
  }

  /** Returns an enum's constant as a flag's value. */
  public static String spelt(Object constant) {
    return ((Enum<?>) constant).name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  private static String constant(Class<?> type, String value) {
    StringJoiner choices = new StringJoiner(", ", "expected one of ", "");
    for (Object constant : type.getEnumConstants()) {
      String name = ((Enum<?>) constant).name();
      String spelt = spelt(constant);
      if (spelt.equalsIgnoreCase(value)) {
        return name;
      }
      choices.add(spelt);
    }
    throw new IllegalArgumentException(choices.toString());
  }

  private Exit unknown(String name) {
    String start = name.substring(0, Math.min(name.length(), 4));
    List<String> alike =
        spec.optionsMap().keySet().stream()
            .filter(known -> known.startsWith(start) || known.endsWith(name.substring(1)))
            .limit(4)
            .toList();
    return Exit.usage(
        "unknown flag "
            + Printable.quote(name)
            + "; "
            + (alike.isEmpty() ? seeHelp() : "did you mean " + String.join(" or ", alike) + "?"));
  }

  private String seeHelp() {
    return "see 'sortie " + (spec.name().equals("sortie") ? "" : spec.name() + " ") + "-help'";
  }

  /** What picocli knows of the command. */
  public CommandLine.Model.CommandSpec spec() {
    return spec;
  }

  /** Returns the flags by heading: first those that have an order, then each mixin's. */
  public Map<String, List<CommandLine.Model.OptionSpec>> groups() {
    List<CommandLine.Model.OptionSpec> first =
        spec.options().stream()
            .filter(option -> option.order() > 0)
            .sorted(Comparator.comparingInt(CommandLine.Model.OptionSpec::order))
            .toList();
    List<CommandLine.Model.OptionSpec> own = new ArrayList<>(spec.options());
    Map<String, List<CommandLine.Model.OptionSpec>> groups =
        new LinkedHashMap<>(Map.of("Most used", first));
    groups.put("Flags", own);
    for (CommandLine.Model.CommandSpec mixin : spec.mixins().values()) {
      groups.put(
          mixin.usageMessage().optionListHeading(),
          mixin.options().stream().filter(option -> !first.contains(option)).toList());
      own.removeAll(mixin.options());
    }
    groups.values().removeIf(List::isEmpty);
    return groups;
  }

  /** Returns the text of {@code -help}. */
  public String help() {
    spec.usageMessage().width(100).longOptionsMaxWidth(30).sortOptions(false);
    CommandLine.Help help =
        new CommandLine.Help(spec, CommandLine.Help.defaultColorScheme(CommandLine.Help.Ansi.OFF));
    StringBuilder text =
        new StringBuilder("Usage: ")
            .append(help.customSynopsis())
            .append('\n')
            .append(help.description());
    groups()
        .forEach(
            (heading, options) -> {
              CommandLine.Help.Layout layout = help.createDefaultLayout();
              layout.addOptions(options, help.parameterLabelRenderer());
              text.append('\n').append(heading).append(":\n").append(layout);
            });
    return text.append(help.footer()).toString();
  }
}
