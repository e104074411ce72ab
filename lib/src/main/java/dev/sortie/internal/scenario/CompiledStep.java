package dev.sortie.internal.scenario;

import static java.util.Objects.requireNonNullElse;

import dev.sortie.hit.Hit;
import dev.sortie.internal.check.Check;
import dev.sortie.internal.check.CheckContext;
import dev.sortie.internal.check.Condition;
import dev.sortie.internal.check.JsonField;
import dev.sortie.internal.protocol.Transcript;
import dev.sortie.internal.scenario.template.IterationValues;
import dev.sortie.internal.scenario.template.Value;
import dev.sortie.internal.text.Durations;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One request of a scenario, and what is done with its response.
 *
 * @param until the condition of the poll that it is the whole body of, if there is one
 */
record CompiledStep(
    String label,
    RequestTemplate request,
    List<Check> checks,
    List<Extraction> extractions,
    ThinkTime think,
    @Nullable Condition until)
    implements Flow {
  /** A hit, and whether later steps have what they need. */
  record Outcome(Hit hit, boolean goesOn) {}

  @Override
  public Stream<CompiledStep> steps() {
    return Stream.of(this);
  }

  @Override
  public boolean alwaysSends() {
    return true;
  }

  CompiledStep polled(Condition condition) {
    return new CompiledStep(label, request, checks, extractions, think, condition);
  }

  /**
   * Whether it is a poll whose condition does not hold yet. Checks and extractions are for the last
   * response, but the condition may use what is there already.
   */
  boolean isEarlyPoll(CheckContext examined, IterationValues values) {
    if (until == null) {
      return false;
    }
    for (Extraction extraction : extractions) {
      Value value =
          extraction.pick() == Extraction.Pick.RANDOM ? null : extraction.find(examined, values);
      values.keep(extraction.name(), requireNonNullElse(value, Value.of("")));
    }
    return !until.holds(examined);
  }

  boolean needsBody() {
    return !checks.isEmpty() || !extractions.isEmpty();
  }

  /** Notes a hit that has been judged, with what each check looked at and each extraction found. */
  void explain(
      Hit hit,
      CheckContext examined,
      Map<String, Value> kept,
      boolean wasSent,
      boolean wasJudged,
      Transcript transcript) {
    if (wasSent) {
      transcript.hit(hit, examined.text());
    }
    for (Check check : wasSent && wasJudged ? checks : List.<Check>of()) {
      boolean passed = hit.checks().getOrDefault(check.name(), false);
      transcript.note(passed ? "check passed: " : "check FAILED: ", check.name());
      examined.onLook =
          (subject, found) ->
              transcript.note(
                  "  " + subject + " is ", subject.equals("body") ? "as above" : shown(found));
      check.expression().judge(examined);
    }
    for (Extraction extraction : wasSent && wasJudged ? extractions : List.<Extraction>of()) {
      String value = Objects.toString(kept.get(extraction.name()), null);
      transcript.note(
          value != null
              ? "extracted " + extraction.name() + " = "
              : "extraction FAILED: " + extraction.name(),
          requireNonNullElse(value, ""));
    }
    // What a later condition looks at follows.
    examined.onLook =
        (subject, found) ->
            transcript.note(
                "  " + subject + " is ", subject.equals("body") ? "as above" : shown(found));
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

  Outcome judge(CheckContext examined, IterationValues values) {
    Hit hit = examined.hit;
    if (!needsBody()) {
      return new Outcome(hit, true);
    }

    List<String> faults = new ArrayList<>(0);
    Hit checked = checks.isEmpty() ? hit : Check.apply(checks, examined, check -> {});
    boolean goesOn = true;
    for (Extraction extraction : extractions) {
      boolean readable = !extraction.needsBody() || examined.isWhole();
      Value value = readable ? extraction.find(examined, values) : null;
      if (value == null) {
        values.forget(extraction.name());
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
