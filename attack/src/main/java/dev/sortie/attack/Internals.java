package dev.sortie.attack;

import dev.sortie.Attack;
import dev.sortie.Attacker;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.engine.Script;
import dev.sortie.internal.wire.Settings;

/** Reaches what an attacker keeps from the library's users, since anything public is a promise. */
final class Internals {
  private Internals() {}

  static Settings settings(Attacker attacker) {
    try {
      java.lang.reflect.Field field = Attacker.class.getDeclaredField("settings");
      field.setAccessible(true);
      return (Settings) field.get(attacker);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the library is of another release", e);
    }
  }

  static Attack attack(Attacker attacker, Script script, Schedule schedule) {
    try {
      java.lang.reflect.Method method =
          Attacker.class.getDeclaredMethod("attack", Script.class, Schedule.class);
      method.setAccessible(true);
      return (Attack) method.invoke(attacker, script, schedule);
    } catch (ReflectiveOperationException e) {
      if (e.getCause() instanceof RuntimeException refusal) {
        throw refusal;
      }
      throw new LinkageError("the library is of another release", e);
    }
  }
}
