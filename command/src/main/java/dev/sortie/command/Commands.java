package dev.sortie.command;

import dev.sortie.internal.spec.plan.PlanFault;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;

/** Runs a command from its arguments to its exit code. */
public final class Commands {
  private Commands() {}

  /** Sets a command's flags and calls it, or prints its help. */
  public static int call(Shell shell, Callable<Integer> command, List<String> args)
      throws Exception {
    Flags flags = new Flags(command);
    if (flags.parse(args)) {
      return command.call();
    }
    Output.print(shell, flags.help());
    return Exit.DONE;
  }

  /** Returns a task's exit code. If it throws, one line tells the user why. */
  public static int exitCodeOf(Shell shell, Callable<Integer> task) {
    try {
      return task.call();
    } catch (Exit exit) {
      if (exit.getMessage() != null) {
        shell.warn(exit.getMessage());
      }
      return exit.code;
    } catch (PlanFault fault) {
      shell.warn(String.valueOf(fault.getMessage()));
      return Exit.USAGE;
    } catch (OutOfMemoryError e) {
      shell.warn("out of memory; allow more with SORTIE_JAVA_OPTS=-Xmx4g");
      return Exit.FAILED;
    } catch (Exception e) {
      shell.warn(
          "internal error, please report it: "
              + e
              + " at "
              + Arrays.stream(e.getStackTrace()).limit(3).toList());
      return Exit.FAILED;
    }
  }
}
