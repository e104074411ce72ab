package dev.sortie.internal.option;

import dev.sortie.internal.protocol.Settings;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One row of the table of options. Its key is the key of a plan, and with a dash it is the flag.
 * The methods that are not public are for the table alone, while it declares the row.
 *
 * @param <T> the type of one value
 */
public final class Option<T> {
  /** How many values an option takes. */
  enum Arity {
    ONE,
    /** It may be repeated, or be a list in a plan. */
    REPEATED,
    /** It may be repeated, and commas separate its values too. */
    COMMAS,
    /** It may be repeated, and all of its texts together are one value. */
    JOINED
  }

  private final String key;
  private final ValueType<T> type;
  private final Set<Trait> traits = EnumSet.noneOf(Trait.class);
  private String help;
  private Arity arity = Arity.ONE;
  private @Nullable String usual;
  private @Nullable String alias;
  private int rank = -1;
  private boolean secret;
  private BiConsumer<Settings.Builder, List<T>> setter = (settings, values) -> {};

  Option(String key, ValueType<T> type, String help, Trait... traits) {
    this.key = key;
    this.type = type;
    this.help = help;
    Collections.addAll(this.traits, traits);
    usual = isToggle() ? "false" : null;
  }

  /** Gives it a default, which the help then names. */
  Option<T> usually(String text) {
    usual = text;
    help = help.substring(0, help.length() - 1) + " (default " + text + ").";
    return this;
  }

  Option<T> taking(Arity count) {
    arity = count;
    return this;
  }

  Option<T> alias(String name) {
    alias = name;
    return this;
  }

  /** Puts it among the most used flags, which the help shows first and in this order. */
  Option<T> ranked(int place) {
    rank = place;
    return this;
  }

  /** Keeps its value out of messages. */
  Option<T> secret() {
    secret = true;
    return this;
  }

  /** Says how each of its values changes the client's settings. */
  Option<T> sets(BiConsumer<Settings.Builder, T> each) {
    return setsAll((settings, values) -> values.forEach(value -> each.accept(settings, value)));
  }

  /** Says how its values together change the client's settings. */
  Option<T> setsAll(BiConsumer<Settings.Builder, List<T>> all) {
    traits.add(Trait.CLIENT);
    setter = all;
    return this;
  }

  /** Checks some values, and changes the client's settings by them. */
  public void apply(List<T> values, Settings.Builder settings) {
    values.forEach(type.check());
    setter.accept(settings, values);
  }

  /** Splits the texts that it was given into one text for each value. */
  List<String> items(List<String> texts) {
    if (arity == Arity.ONE || arity == Arity.REPEATED) {
      return texts;
    }
    List<String> items =
        texts.stream()
            .flatMap(text -> Stream.of(text.split(",")))
            .filter(item -> !item.isBlank())
            .toList();
    return arity == Arity.JOINED && !items.isEmpty() ? List.of(String.join(",", items)) : items;
  }

  /** Returns its default, if it has one. */
  public Optional<T> usual() {
    return Optional.ofNullable(usual).map(type.parse());
  }

  public String key() {
    return key;
  }

  public ValueType<T> type() {
    return type;
  }

  public String help() {
    return help;
  }

  /** The names of its flag, without the dash. */
  public List<String> names() {
    return alias == null ? List.of(key) : List.of(key, alias);
  }

  /** Its place among the most used flags, from 1, or -1 if it is not one of them. */
  public int rank() {
    return rank;
  }

  /** Whether it has a trait. */
  public boolean is(Trait trait) {
    return traits.contains(trait);
  }

  /** Whether a plan's file can have it as a key. */
  public boolean isPlanKey() {
    return !is(Trait.FLAG_ONLY) && !is(Trait.CURL) && !is(Trait.ARGUMENTS);
  }

  public boolean isRepeatable() {
    return arity != Arity.ONE;
  }

  /** Whether it is true or false, so that its flag needs no value. */
  public boolean isToggle() {
    return type.label().isEmpty();
  }

  boolean isSecret() {
    return secret;
  }
}
