package dev.sortie.internal.engine.output;

import dev.sortie.internal.text.Warning;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/** Passes each of a run's warnings to a consumer once, on the thread that runs the attack. */
public final class Warnings {
  private final Set<String> given = ConcurrentHashMap.newKeySet();
  private final Mailbox mailbox;
  private final Consumer<Warning> consumer;

  /** Takes the mailbox of the thread that is to call the consumer. */
  public Warnings(Mailbox mailbox, Consumer<Warning> consumer) {
    this.mailbox = mailbox;
    this.consumer = consumer;
  }

  /** Gives a warning, unless it has been given before. Any thread may call this. */
  public void warn(Warning.Kind kind, String text) {
    if (!given.contains(text) && given.add(text)) {
      mailbox.post(() -> consumer.accept(new Warning(kind, text)));
    }
  }
}
