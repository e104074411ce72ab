package dev.sortie.internal.plan;

import dev.sortie.internal.shell.Input;
import java.util.Locale;

/** Opens a plan. */
public final class PlanFile {
  /** The format that this release writes, and the latest that it reads. */
  public static final int VERSION = 1;

  private PlanFile() {}

  /** Reads TOML from a file that is named so, and YAML, and so JSON too, from any other. */
  public static Node read(Input input) {
    String name = input.toString();
    String text = input.text().replace("\r\n", "\n").replace('\r', '\n');
    Node plan =
        name.toLowerCase(Locale.ROOT).endsWith(".toml")
            ? TomlNodes.read(name, text)
            : YamlNodes.read(name, text);
    if (plan.isText() || plan.map().isEmpty()) {
      throw plan.fault(
          "expected a plan, with keys such as rate and scenarios; 'sortie init' writes one");
    }
    plan.find("version")
        .filter(version -> !version.text().equals(Integer.toString(VERSION)))
        .ifPresent(
            version -> {
              throw version.fault("this Sortie reads plans of version " + VERSION);
            });
    return plan;
  }
}
