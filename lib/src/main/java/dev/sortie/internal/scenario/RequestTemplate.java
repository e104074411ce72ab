package dev.sortie.internal.scenario;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.sortie.internal.engine.workload.Iteration;
import dev.sortie.internal.template.IterationValues;
import dev.sortie.internal.template.Template;
import dev.sortie.internal.text.Bytes;
import dev.sortie.internal.text.HeaderBlock;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Url;
import dev.sortie.internal.wire.Request;
import dev.sortie.internal.wire.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A request with placeholders. */
final class RequestTemplate {
  final String method;
  final UrlTemplate url;
  private final List<Map.Entry<String, Template>> headers;
  private final Template body;
  private final Settings settings;
  final @Nullable Request constant;

  /** A first filling, which also shows that the request can be made. */
  final Request sample;

  RequestTemplate(
      String method,
      UrlTemplate url,
      List<Map.Entry<String, Template>> headers,
      Template body,
      ScenarioContext context) {
    this.method = method;
    this.url = url;
    this.headers = headers;
    this.body = body;
    settings = context.settings;
    sample = fill(context.scope.values(0, 0));
    constant =
        url.template.isConstant()
                && body.isConstant()
                && headers.stream().allMatch(header -> header.getValue().isConstant())
            ? sample
            : null;
  }

  Request render(IterationValues values) throws Iteration.Unsent {
    try {
      return constant != null ? constant : fill(values);
    } catch (IllegalArgumentException e) {
      throw new Iteration.Unsent(method, url.label, "not sent: " + e.getMessage());
    }
  }

  private Request fill(IterationValues values) {
    Url where = url.render(values);
    List<Map.Entry<String, String>> filled = new ArrayList<>(headers.size());
    for (Map.Entry<String, Template> header : headers) {
      String value = header.getValue().text(values).trim();
      HeaderBlock.check(header.getKey(), value);
      filled.add(Map.entry(header.getKey(), value));
    }
    return new Request(method, where, filled, body.render(values), settings);
  }

  long bytes() {
    return body.size();
  }

  /** Returns the request as a person reads it, with the values of {@link #render} and no secret. */
  String preview(IterationValues values) {
    StringBuilder text =
        new StringBuilder(method)
            .append(' ')
            .append(Printable.of(url.render(values).shown()))
            .append('\n');
    headers.forEach(
        header ->
            text.append(header.getKey())
                .append(": ")
                .append(Printable.of(shown(header.getValue(), values)))
                .append('\n'));
    String shown = shown(body, values);
    if (shown.indexOf('\ufffd') >= 0 || shown.indexOf(0) >= 0) {
      text.append("(a binary body)\n");
    } else {
      shown
          .substring(0, Math.min(shown.length(), 2000))
          .lines()
          .forEach(line -> text.append(Printable.of(line)).append('\n'));
      text.append(shown.length() > 2000 ? "...\n" : "");
    }
    return text.toString();
  }

  private static String shown(Template template, IterationValues values) {
    Bytes shown = new Bytes(template.size());
    template.render(values, shown);
    return new String(shown.toArray(), UTF_8);
  }
}
