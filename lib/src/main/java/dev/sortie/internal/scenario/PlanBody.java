package dev.sortie.internal.scenario;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.sortie.internal.scenario.template.Syntax;
import dev.sortie.internal.scenario.template.Template;
import dev.sortie.internal.scenario.template.TemplateScope;
import dev.sortie.internal.spec.plan.PlanNode;
import dev.sortie.internal.text.HeaderBlock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * The body of a plan's step.
 *
 * @param type the Content-Type that it needs, or empty
 */
record PlanBody(Template template, String type) {
  static final List<String> KEYS = List.of("body", "body-file", "form", "multipart", "json");
  static final List<String> PART_KEYS = List.of("file", "value", "type", "filename");

  /** Reads whichever kind of body a step has, given the type that its headers name. */
  static PlanBody read(
      PlanNode step, String type, ScenarioContext context, Function<PlanNode, byte[]> file) {
    List<String> given = KEYS.stream().filter(key -> step.find(key).isPresent()).toList();
    if (given.isEmpty()) {
      return new PlanBody(Template.literal(""), "");
    }
    PlanNode node = step.get(given.get(given.size() - 1));
    if (given.size() > 1) {
      throw node.fault("a step has one body, and this one has " + given.get(0) + " already");
    }
    return switch (given.get(0)) {
      case "json" -> new PlanBody(Template.json(node, context.scope), "application/json");
      case "form" -> form(node, context.scope);
      case "multipart" -> multipart(node, context.scope, file);
      default -> {
        byte[] bytes = given.get(0).equals("body") ? node.text().getBytes(UTF_8) : file.apply(node);
        boolean json =
            Syntax.ofBody("", new String(bytes, 0, Math.min(bytes.length, 256), ISO_8859_1))
                == Syntax.JSON;
        yield new PlanBody(
            node.as(text -> context.body(bytes, type)), json ? "application/json" : "");
      }
    };
  }

  private static Stream<PlanNode> values(PlanNode node) {
    return node.isList() ? node.list().stream() : Stream.of(node);
  }

  private static PlanBody form(PlanNode form, TemplateScope scope) {
    List<Template> parts = new ArrayList<>();
    form.map()
        .forEach(
            (name, values) ->
                values(values)
                    .forEach(
                        value -> {
                          parts.add(Template.literal(parts.isEmpty() ? "" : "&"));
                          parts.add(value.as(text -> Template.of(name, Syntax.FORM_FIELD, scope)));
                          parts.add(Template.literal("="));
                          parts.add(value.as(text -> Template.of(text, Syntax.FORM_FIELD, scope)));
                        }));
    return new PlanBody(Template.joined(parts), "application/x-www-form-urlencoded");
  }

  /** As RFC 7578 frames it, with names escaped as browsers do. */
  private static PlanBody multipart(
      PlanNode fields, TemplateScope scope, Function<PlanNode, byte[]> file) {
    List<Template> parts = new ArrayList<>();
    fields
        .map()
        .forEach(
            (name, given) ->
                values(given)
                    .forEach(
                        part -> {
                          parts.add(Template.literal("--" + scope.boundary() + "\r\n"));
                          parts.add(part(name, part, scope, file));
                          parts.add(Template.literal("\r\n"));
                        }));
    parts.add(Template.literal("--" + scope.boundary() + "--\r\n"));
    return new PlanBody(
        Template.joined(parts), "multipart/form-data; boundary=" + scope.boundary());
  }

  /** One part's headers and content. It is text, or has a {@code value} or a {@code file}. */
  private static Template part(
      String name, PlanNode part, TemplateScope scope, Function<PlanNode, byte[]> file) {
    Map<String, PlanNode> keys = part.isText() ? Map.of("value", part) : part.only(PART_KEYS).map();
    PlanNode path = keys.get("file");
    PlanNode filename = keys.getOrDefault("filename", path);
    if (keys.containsKey("value") == (path != null)) {
      throw part.fault("a part has either a 'file' or a 'value'");
    }
    String type = path != null ? "application/octet-stream" : "";
    if (keys.containsKey("type")) {
      type = part.get("type").checking(() -> checkedType(Template.constant(part.get("type"))));
    }
    List<Template> pieces = new ArrayList<>();
    pieces.add(Template.literal("Content-Disposition: form-data; name=\""));
    pieces.add(part.checking(() -> Template.of(name, Syntax.PART_NAME, scope)));
    if (filename != null) {
      String shown =
          keys.containsKey("filename")
              ? filename.text()
              : Template.constant(filename).replaceFirst(".*/", "");
      pieces.add(Template.literal("\"; filename=\""));
      pieces.add(filename.checking(() -> Template.of(shown, Syntax.PART_NAME, scope)));
    }
    pieces.add(
        Template.literal(
            "\"\r\n" + (type.isEmpty() ? "" : "Content-Type: " + type + "\r\n") + "\r\n"));
    Syntax syntax = type.isEmpty() ? Syntax.BINARY : Syntax.ofBody(type, "");
    pieces.add(
        path != null
            ? Template.literal(file.apply(path))
            : requireNonNull(keys.get("value")).as(text -> Template.of(text, syntax, scope)));
    return Template.joined(pieces);
  }

  private static String checkedType(String type) {
    HeaderBlock.check("Content-Type", type);
    return type;
  }
}
