package dev.sortie.attack;

import dev.sortie.Attack;
import dev.sortie.Attacker;
import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.Engine;
import dev.sortie.internal.engine.Schedule;
import dev.sortie.internal.engine.Workload;
import dev.sortie.internal.wire.Settings;
import java.util.List;

/** Reaches what an attacker keeps from the library's users, since anything public is a promise. */
final class Internals {
  private Internals() {}

  static Settings settings(Attacker attacker) {
    return (Settings) field(attacker, "settings");
  }

  static Engine.Counts counts(Attack attack) {
    return (Engine.Counts) field(attack.progress(), "counts");
  }

  static List<Hit> pendingFor(Attack attack, long nanos) {
    return ((Engine) field(attack, "engine")).pendingFor(nanos);
  }

  private static Object field(Object owner, String name) {
    try {
      java.lang.reflect.Field field = owner.getClass().getDeclaredField(name);
      field.setAccessible(true);
      return field.get(owner);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the library is of another release", e);
    }
  }

  static Attack attack(Attacker attacker, Workload script, Schedule schedule) {
    try {
      java.lang.reflect.Method method =
          Attacker.class.getDeclaredMethod("attack", Workload.class, Schedule.class);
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
