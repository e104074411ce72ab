package dev.sortie.internal.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.workload.Iteration;
import dev.sortie.internal.engine.workload.IterationFactory;
import dev.sortie.internal.engine.workload.User;
import dev.sortie.internal.target.RawTarget;
import dev.sortie.internal.template.IterationValues;
import dev.sortie.internal.template.Syntax;
import dev.sortie.internal.template.Template;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.wire.Request;
import dev.sortie.internal.wire.Transcript;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A scenario whose templates and checks have been compiled. Each iteration goes through its steps
 * in order.
 */
public final class CompiledScenario implements IterationFactory {
  private static final int REHEARSALS = 300;

  /** JSON, and also a page with the usual elements. */
  private static final String MADE_UP_BODY =
      "{\"a\":[1,true,\"<!DOCTYPE html><html><head><title>a</title><script>b</script></head><body>"
          + "<form><input name=c value='d'></form>"
          + "<div><p class='e'>f &amp; <a href='/g'>h</a></p></div>".repeat(4)
          + "</body></html>\"]}";

  public final int weight;
  private final List<CompiledStep> steps;
  private final Map<String, String> tags;
  private final ScenarioContext context;
  private final boolean isSetUp;

  CompiledScenario(
      List<CompiledStep> steps,
      Map<String, String> tags,
      int weight,
      ScenarioContext context,
      boolean isSetUp) {
    this.steps = steps;
    this.tags = tags;
    this.weight = weight;
    this.context = context;
    this.isSetUp = isSetUp;
  }

  /** Returns the scenario of one target, whose braces are placeholders or else text. */
  public static CompiledScenario of(RawTarget draft, boolean templates, ScenarioContext context) {
    BiFunction<String, Syntax, Template> compile =
        (text, syntax) ->
            templates ? Template.of(text, syntax, context.scope) : Template.literal(text);
    UrlTemplate url =
        new UrlTemplate(draft.url(), compile.apply(draft.url(), Syntax.URL), null, context.scope);
    String type =
        draft.headers().stream()
            .filter(header -> header.getKey().equalsIgnoreCase("Content-Type"))
            .map(Map.Entry::getValue)
            .findFirst()
            .orElse("");
    RequestTemplate request =
        new RequestTemplate(
            draft.method(),
            url,
            draft.headers().stream()
                .map(
                    header ->
                        Map.entry(header.getKey(), compile.apply(header.getValue(), Syntax.TEXT)))
                .toList(),
            templates ? context.body(draft.body(), type) : Template.literal(draft.body()),
            RequestTemplate.Socket.SHARED,
            context);
    return new CompiledScenario(
        List.of(
            new CompiledStep(
                templates ? draft.method() + " " + url.label : "",
                request,
                List.of(),
                Map.of(),
                List.of(),
                context.think)),
        Map.of(),
        draft.weight(),
        context,
        false);
  }

  @Override
  public boolean hasSeveralSteps() {
    return steps.size() > 1;
  }

  @Override
  public long longestPauseNanos() {
    return steps.stream().mapToLong(step -> step.think().longest()).sum();
  }

  /** Whether it is a plan's scenario, and not a single target. */
  public boolean isFromPlan() {
    return !tags.isEmpty();
  }

  /** Whether it has this name, or this tag as {@code name=value}. */
  public boolean answersTo(String choice) {
    String[] tag = choice.split("=", 2);
    return tag.length == 1 ? choice.equals(tags.get("scenario")) : tag[1].equals(tags.get(tag[0]));
  }

  @Override
  public List<Request> samples() {
    return steps.stream().map(step -> step.request().sample()).toList();
  }

  @Override
  public List<Request> constants() {
    return steps.stream().flatMap(step -> Stream.ofNullable(step.request().constant)).toList();
  }

  @Override
  public long bytes() {
    return steps.stream().mapToLong(step -> step.request().bytes()).sum();
  }

  @Override
  public Iteration begin(long seq, User user) {
    context.scope.admit(user.number);
    if (context.cookies == ScenarioContext.Cookies.ITERATION
        || (context.cookies == ScenarioContext.Cookies.USER && user.cookies == null)) {
      user.cookies = isSetUp ? context.firstCookies : context.firstCookies.copy();
    }
    return new Pass(isSetUp ? context.scope.setUpValues() : context.scope.values(seq, user.number));
  }

  /**
   * Fills and judges each step on a made-up response, so that no loop has to load or compile that
   * code.
   */
  public void rehearse(long untilNanos) {
    Hit hit = Hit.builder().code(200).body(MADE_UP_BODY.getBytes(UTF_8)).build();
    int round = 0;
    do {
      Pass pass = new Pass(context.scope.values(round, 0));
      for (int i = 0; i < steps.size(); i++) {
        try {
          pass.next();
          pass.judge(hit);
        } catch (Iteration.Unsent e) {
          // The attack meets it too, and records it.
        }
      }
    } while (++round < REHEARSALS && System.nanoTime() - untilNanos < 0);
  }

  /**
   * Returns an iteration's requests as a person reads them. The user is negative if timing decides
   * it.
   */
  public String preview(long seq, long user) {
    try {
      return preview(seq, isSetUp ? context.scope.setUpValues() : context.scope.values(seq, user));
    } catch (IllegalArgumentException e) {
      if (user >= 0) {
        throw e;
      }
      // The mark for an unknown user cannot stand for a whole URL, or a port.
      return "\n# as user 0 would send it:" + preview(seq, 0);
    }
  }

  private String preview(long seq, IterationValues values) {
    StringBuilder text = new StringBuilder();
    for (CompiledStep step : steps) {
      text.append("\n# ")
          .append(isSetUp ? "setup" : Long.toString(seq))
          .append(
              tags.isEmpty() && !isSetUp
                  ? ""
                  : Printable.of(" " + tags.getOrDefault("scenario", "") + ": " + step.label())
                      .replace(" :", ":"))
          .append('\n')
          .append(step.request().preview(values));
    }
    return text.toString();
  }

  private final class Pass implements Iteration {
    private final IterationValues values;
    private final @Nullable Transcript transcript = context.settings.transcript;
    private int done;
    private CompiledStep step = steps.get(0);
    private boolean goesOn = true;
    private boolean failed;

    Pass(IterationValues values) {
      this.values = values;
    }

    @Override
    public Request next() throws Unsent {
      step = steps.get(done++);
      goesOn = false;
      if (transcript != null && (isSetUp || isFromPlan())) {
        transcript.step(tags.getOrDefault("scenario", "setup") + ": " + step.label());
      }
      Request request = step.request().render(values);
      goesOn = true;
      return request;
    }

    @Override
    public boolean needsBody() {
      // A secret cannot be found in a body that is still packed.
      return step.needsBody() || context.scope.hasIterationSecrets() || transcript != null;
    }

    @Override
    public Hit label(Hit hit) {
      return hit.toBuilder().label(step.label()).tags(tags).build();
    }

    @Override
    public Hit judge(Hit hit) {
      Hit labelled = label(hit);
      CompiledStep.Outcome outcome =
          goesOn ? step.judge(labelled, values) : new CompiledStep.Outcome(labelled, false);
      if (transcript != null) {
        step.explain(outcome.hit(), values, goesOn, transcript);
      }
      goesOn = outcome.goesOn() && (!isSetUp || outcome.hit().succeeded());
      failed |= !outcome.hit().succeeded();
      Hit shown = context.scope.redact(outcome.hit(), values, isSetUp || transcript != null);
      return context.countsSteps
          ? shown.toBuilder()
              .step(done)
              .iteration(hasNext() ? "" : failed ? "failed" : "completed")
              .build()
          : shown;
    }

    @Override
    public boolean hasNext() {
      return goesOn && done < steps.size();
    }

    @Override
    public long pauseNanos() {
      long pause = step.think().draw(values);
      // Without the pauses of the steps that it skips, a failing user would send far more than a
      // healthy one.
      for (int skipped = done; !goesOn && skipped < steps.size(); skipped++) {
        pause += steps.get(skipped).think().draw(values);
      }
      return transcript == null ? pause : 0;
    }
  }
}
