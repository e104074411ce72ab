package dev.sortie.internal.launch;

import dev.sortie.internal.text.Warning;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Keeps the warnings about a test's inputs until it has a listener, and then passes them on. */
public final class WarningRelay implements Consumer<String> {
  private final List<Warning> early = new ArrayList<>();
  private volatile Consumer<Warning> listener = early::add;

  @Override
  public void accept(String text) {
    listener.accept(new Warning(Warning.Kind.INPUT, text));
  }

  /** Passes on the warnings so far, and all later ones. */
  void sendTo(Consumer<Warning> consumer) {
    listener = consumer;
    early.forEach(consumer);
    early.clear();
  }
}
