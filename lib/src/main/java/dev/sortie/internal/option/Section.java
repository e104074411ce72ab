package dev.sortie.internal.option;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The options that the help shows under one heading. */
public final class Section {
  private final String heading;
  private final List<Option<?>> options = new ArrayList<>();

  Section(String heading) {
    this.heading = heading;
  }

  /** Declares an option. The help is a sentence, which ends in a full stop. */
  <T> Option<T> add(String key, ValueType<T> type, String help, Trait... traits) {
    Option<T> option = new Option<>(key, type, help, traits);
    options.add(option);
    return option;
  }

  public String heading() {
    return heading;
  }

  /** Its options, in the order of the help. */
  public List<Option<?>> options() {
    return Collections.unmodifiableList(options);
  }
}
