package dev.sortie.cli;

import dev.sortie.command.Exit;
import java.util.List;

/**
 * Installs signal handlers. A shutdown hook cannot tell a second signal from the first, so this
 * uses sun.misc.Signal, which JEP 260 keeps available. It does so by reflection, since naming that
 * class in code is a compiler warning that nothing turns off.
 */
final class Signals {
  private Signals() {}

  /** Runs the handler on a new thread for each signal. */
  static void handle(List<String> names, Runnable handler) {
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
      Object proxy =
          java.lang.reflect.Proxy.newProxyInstance(
              Signals.class.getClassLoader(),
              new Class<?>[] {handlerType},
              (self, method, args) -> {
                if (!method.getName().equals("handle")) {
                  return method.invoke(handler, args);
                }
                handler.run();
                return null;
              });
      for (String name : names) {
        signal
            .getMethod("handle", signal, handlerType)
            .invoke(null, signal.getConstructor(String.class).newInstance(name), proxy);
      }
    } catch (ReflectiveOperationException e) {
      throw Exit.failed(
          "this Java runtime cannot handle Ctrl-C; it needs the jdk.unsupported module, and no -Xrs");
    }
  }
}
