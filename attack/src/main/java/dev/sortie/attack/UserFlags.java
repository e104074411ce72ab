package dev.sortie.attack;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.attack.scenario.ScenarioContext;
import dev.sortie.attack.scenario.ThinkTime;
import dev.sortie.command.Exit;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** A closed loop of users. */
@Command(optionListHeading = "Users")
final class UserFlags {
  private static final int MOST = 1_000_000;

  @Option(
      names = "-users",
      paramLabel = "N",
      description = "A closed loop of so many users; a rate, if given, is then a cap.")
  private int users;

  @Option(
      names = "-user-stages",
      paramLabel = "STAGE",
      split = ",",
      description = "Ramp the users, written as -stages are.")
  private List<String> stages = new ArrayList<>();

  @Option(
      names = "-think-time",
      paramLabel = "TIME",
      description = "A user's pause after each request, as in 1s or 500ms-2s.")
  private String think = "0";

  @Option(
      names = "-cookies",
      description = "Keep cookies for each user (default false, and true in a plan).")
  private @Nullable Boolean cookies;

  int count() {
    if (users < 0 || users > MOST) {
      throw Exit.usage("-users '" + users + "': it must be from 0 to " + MOST);
    }
    return users;
  }

  /** Returns null if there are none. */
  @Nullable Stages stages() {
    List<String> items = stages.stream().filter(item -> !item.isBlank()).toList();
    return items.isEmpty()
        ? null
        : Stages.parse(
            "-user-stages",
            items,
            count(),
            text -> {
              if (!text.matches("\\d{1,7}") || Integer.parseInt(text) > MOST) {
                throw new IllegalArgumentException(
                    "expected a whole number of users, up to " + MOST);
              }
              return Integer.parseInt(text);
            });
  }

  ThinkTime think(boolean closedLoop, boolean hasSteps) {
    ThinkTime time = Exit.checking("-think-time", think, () -> ThinkTime.parse(think));
    if (time.longest() > 0 && !closedLoop && !hasSteps) {
      throw Exit.usage(
          "-think-time needs -users; at a rate, the clock decides when each request goes");
    }
    return time;
  }

  /** At a rate, each iteration of a plan is a new visitor. */
  ScenarioContext.Cookies cookies(boolean closedLoop, boolean hasSteps) {
    return !requireNonNullElse(cookies, hasSteps)
        ? ScenarioContext.Cookies.OFF
        : hasSteps && !closedLoop
            ? ScenarioContext.Cookies.ITERATION
            : ScenarioContext.Cookies.USER;
  }
}
