package dev.sortie.internal.scenario;

import static java.util.Objects.requireNonNull;

import dev.sortie.hit.Hit;
import dev.sortie.internal.rule.Check;
import dev.sortie.internal.rule.CheckContext;
import dev.sortie.internal.template.IterationValues;
import dev.sortie.internal.template.Template;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * One request of a scenario, and what is done with its response.
 *
 * @param fillings the templates among the checks' values
 */
record CompiledStep(
    String label,
    RequestTemplate request,
    List<Check> checks,
    Map<String, Template> fillings,
    List<Extraction> extractions,
    ThinkTime think) {
  /** A hit, and whether later steps have what they need. */
  record Outcome(Hit hit, boolean goesOn) {}

  boolean needsBody() {
    return !checks.isEmpty() || !extractions.isEmpty();
  }

  Outcome judge(Hit hit, IterationValues values) {
    if (!needsBody()) {
      return new Outcome(hit, true);
    }
    CheckContext examined =
        new CheckContext(hit, text -> requireNonNull(fillings.get(text)).text(values));
    List<String> faults = new ArrayList<>(0);
    Hit checked = checks.isEmpty() ? hit : Check.apply(checks, examined, check -> {});
    boolean goesOn = true;
    for (Extraction extraction : extractions) {
      boolean readable = !extraction.needsBody() || examined.isWhole();
      String value = readable ? extraction.find().apply(examined, values) : null;
      if (value == null || value.isEmpty()) {
        faults.add(
            "extraction failed: "
                + extraction.name()
                + (readable ? "" : " (" + examined.blindSpot() + ")"));
        goesOn = false;
      } else {
        values.keep(extraction.name(), value);
      }
    }
    return new Outcome(
        faults.isEmpty() || !checked.error().isEmpty()
            ? checked
            : checked.toBuilder().error(faults.get(0)).build(),
        goesOn);
  }
}
