package dev.sortie.cli.importer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.codec.JsonOut;
import dev.sortie.internal.plan.PlanFile;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;

/** Writes imported requests as a plan in YAML, or as a targets file. */
final class PlanText {
  private PlanText() {}

  /** Quotes text for YAML, with an escape for what it takes for a line's end or forbids. */
  private static String quoted(String text) {
    StringBuilder out = new StringBuilder("\"");
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      int usual = "\"\\\n\r\t".indexOf(c);
      if (usual >= 0) {
        out.append('\\').append("\"\\nrt".charAt(usual));
      } else if (Character.isISOControl(c) || "\u2028\u2029\ufeff\ufffe\uffff".indexOf(c) >= 0) {
        out.append("\\u").append(HexFormat.of().toHexDigits(c));
      } else {
        out.append(c);
      }
    }
    return out + "\"";
  }

  private static String word(String text) {
    return text.matches("\\w[\\w-]*") ? text : quoted(text);
  }

  /** Returns a plan with a scenario for each request. {@code options} are lines for its top. */
  static String plan(Map<ImportedRequest, Integer> weights, List<String> options) {
    String base = weights.keySet().iterator().next().origin();
    StringBuilder text =
        new StringBuilder("version: " + PlanFile.VERSION + "\nrate: 10\nduration: 30s\n");
    options.forEach(line -> text.append(line).append('\n'));
    text.append("base-url: " + quoted(base) + "\n\nscenarios:\n");
    weights.forEach(
        (request, weight) ->
            text.append("  - weight: " + weight + "\n    steps:\n" + step(request, base)));
    return text.toString();
  }

  private static String step(ImportedRequest request, String base) {
    StringBuilder text = new StringBuilder("      - method: " + word(request.method()) + "\n");
    text.append(
        "        url: "
            + quoted((request.origin().equals(base) ? "" : request.origin()) + request.path())
            + "\n");
    text.append(request.headers().isEmpty() ? "" : "        headers:\n");
    request
        .headers()
        .forEach(
            (name, value) -> text.append("          " + word(name) + ": " + quoted(value) + "\n"));
    return text
        + (request.body().isEmpty() ? "" : "        body: " + quoted(request.body()) + "\n");
  }

  /** Only the JSON format can hold a body without a file of its own. */
  static String targets(Map<ImportedRequest, Integer> weights, boolean asJson) {
    StringBuilder text = new StringBuilder();
    weights.forEach(
        (request, weight) ->
            text.append(asJson ? jsonTarget(request, weight) : httpTarget(request, weight))
                .append('\n'));
    return text.toString();
  }

  private static String httpTarget(ImportedRequest request, int weight) {
    StringBuilder text = new StringBuilder(weight == 1 ? "" : weight + " ");
    text.append(request.method() + " " + request.origin() + request.path() + "\n");
    request.headers().forEach((name, value) -> text.append(name + ": " + value + "\n"));
    return text.toString();
  }

  private static String jsonTarget(ImportedRequest request, int weight) {
    JsonOut json = new JsonOut();
    json.object(
        null,
        () -> {
          json.whole("weight", weight);
          json.text("method", request.method());
          json.text("url", request.origin() + request.path());
          json.object(
              "header",
              () -> request.headers().forEach((name, value) -> json.texts(name, List.of(value))));
          json.text("body", Base64.getEncoder().encodeToString(request.body().getBytes(UTF_8)));
        });
    return json.toString();
  }
}
