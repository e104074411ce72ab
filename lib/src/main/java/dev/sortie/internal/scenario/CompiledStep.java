package dev.sortie.internal.scenario;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.hit.Hit;
import dev.sortie.internal.rule.Check;
import dev.sortie.internal.rule.CheckContext;
import dev.sortie.internal.rule.JsonField;
import dev.sortie.internal.template.IterationValues;
import dev.sortie.internal.template.Template;
import dev.sortie.internal.text.Durations;
import dev.sortie.internal.wire.Transcript;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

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

  /** Notes a hit that has been judged, with what each check looked at and each extraction found. */
  void explain(Hit hit, IterationValues values, boolean wasSent, Transcript transcript) {
    CheckContext examined = examine(hit, values);
    if (wasSent) {
      transcript.hit(hit, examined.text());
    }
    for (Check check : wasSent ? checks : List.<Check>of()) {
      boolean passed = hit.checks().getOrDefault(check.name(), false);
      transcript.note(passed ? "check passed: " : "check FAILED: ", check.name());
      examined.onLook =
          (subject, found) ->
              transcript.note(
                  "  " + subject + " is ", subject.equals("body") ? "as above" : shown(found));
      check.expression().judge(examined);
    }
    for (Extraction extraction : wasSent ? extractions : List.<Extraction>of()) {
      String value = extraction.find().apply(examined, values);
      boolean found = value != null && !value.isEmpty();
      transcript.note(
          found
              ? "extracted " + extraction.name() + " = "
              : "extraction FAILED: " + extraction.name(),
          requireNonNullElse(value, ""));
    }
    transcript.note(hit.succeeded() ? "the hit succeeded" : "the hit FAILED: ", hit.error());
  }

  private static String shown(List<@Nullable Object> values) {
    return values.isEmpty()
        ? "absent"
        : values.stream()
            .map(
                value ->
                    value instanceof Duration time
                        ? Durations.rounded(time)
                        : value instanceof String text ? '"' + text + '"' : JsonField.text(value))
            .collect(Collectors.joining(", "));
  }

  private CheckContext examine(Hit hit, IterationValues values) {
    return new CheckContext(hit, text -> requireNonNull(fillings.get(text)).text(values));
  }

  Outcome judge(Hit hit, IterationValues values) {
    if (!needsBody()) {
      return new Outcome(hit, true);
    }
    CheckContext examined = examine(hit, values);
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
