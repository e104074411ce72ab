package dev.sortie.cli.importer.openapi;

import com.fasterxml.jackson.databind.JsonNode;
import dev.sortie.internal.text.Printable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Says why a request's value does not meet a schema of OpenAPI 3.0 or later. Unlike a general
 * validator, it fetches nothing and counts its work against the document's limit.
 */
final class SchemaCheck {
  /**
   * A keyword that a value breaks.
   *
   * @param pointer where in the value, as in {@code /items/0}; empty for the whole
   */
  record Fault(String pointer, String cause) {
    Fault within(String member) {
      return new Fault("/" + member + pointer, cause);
    }

    @Override
    public String toString() {
      return (pointer.isEmpty() ? "it" : Printable.quote(pointer)) + " " + cause;
    }
  }

  static final List<String> TYPES =
      List.of("string", "object", "array", "integer", "number", "boolean", "null");

  private final Document document;
  private final JsonNode value;
  private final List<JsonNode> roots;

  /** The schemas that the value is being checked against, which may refer to each other. */
  private final Set<JsonNode> underWay = Conjunction.newSet();

  private SchemaCheck(Document document, JsonNode value, List<JsonNode> roots) {
    this.document = document;
    this.value = value;
    this.roots = roots;
  }

  /** Returns the first way in which a value fails any of some schemas. */
  static Optional<Fault> fault(Document document, JsonNode value, List<JsonNode> schemas) {
    return new SchemaCheck(document, value, schemas).ofAll(schemas);
  }

  /** The types that a {@code type} names. One that is misspelt says nothing, and so allows all. */
  static List<String> typesOf(JsonNode type) {
    List<String> known =
        (type.isArray() ? type.valueStream() : Stream.of(type))
            .map(each -> each.asText().strip().toLowerCase(Locale.ROOT))
            .filter(TYPES::contains)
            .toList();
    return known.isEmpty() ? TYPES : known;
  }

  /** The schemas that one schema gives a member of an object. */
  static List<JsonNode> ofProperty(Document document, JsonNode schema, String name) {
    List<JsonNode> found = new ArrayList<>();
    if (schema.path("properties").has(name)) {
      found.add(schema.path("properties").get(name));
    }
    schema
        .path("patternProperties")
        .propertyStream()
        .filter(each -> document.patterns.matches(each.getKey(), name).orElse(false))
        .forEach(each -> found.add(each.getValue()));
    return found.isEmpty() && schema.has("additionalProperties")
        ? List.of(schema.get("additionalProperties"))
        : found;
  }

  /** The schema that one schema gives an item of an array; a missing node if it gives none. */
  static JsonNode ofItem(JsonNode schema, int index) {
    JsonNode items = schema.path("items");
    JsonNode first = items.isArray() ? items : schema.path("prefixItems");
    return index < first.size()
        ? first.path(index)
        : items.isArray() ? schema.path("additionalItems") : items;
  }

  /** Whether two values are equal as JSON, where 1 is 1.0. */
  static boolean areSame(JsonNode one, JsonNode other) {
    return one.equals(
        (a, b) ->
            a.isNumber() && b.isNumber()
                ? a.decimalValue().compareTo(b.decimalValue())
                : a.equals(b) ? 0 : 1,
        other);
  }

  private Optional<Fault> ofAll(Iterable<JsonNode> schemas) {
    for (JsonNode schema : schemas) {
      Optional<Fault> fault = of(schema);
      if (fault.isPresent()) {
        return fault;
      }
    }
    return Optional.empty();
  }

  private boolean meets(JsonNode schema) {
    return of(schema).isEmpty();
  }

  private Optional<Fault> of(JsonNode schema) {
    document.step(1);
    if (!schema.isObject()) {
      return unless(schema.asBoolean(true), () -> "is not allowed");
    } else if ((value.isNull() && schema.path("nullable").asBoolean()) || !underWay.add(schema)) {
      return Optional.empty();
    }
    try {
      return ofKind(schema)
          .or(() -> of(document.target(schema)))
          .or(() -> ofAll(schema.path("allOf")))
          .or(() -> ofChoices(schema));
    } finally {
      underWay.remove(schema);
    }
  }

  private static Optional<Fault> unless(boolean holds, Supplier<String> cause) {
    return holds ? Optional.empty() : Optional.of(new Fault("", cause.get()));
  }

  /** Checks a keyword, if the schema has it. */
  private static Optional<Fault> keyword(JsonNode schema, String name, Predicate<JsonNode> holds) {
    JsonNode given = schema.path(name);
    return unless(
        given.isMissingNode() || holds.test(given),
        () ->
            "does not meet "
                + name
                + (given.isValueNode() ? " " + Printable.quote(given.asText()) : ""));
  }

  private static Optional<Fault> size(JsonNode schema, String of, int size) {
    return keyword(schema, "min" + of, least -> size >= least.asDouble())
        .or(() -> keyword(schema, "max" + of, most -> !most.isNumber() || size <= most.asDouble()));
  }

  /** With a discriminator, a server tells the choices apart by that, and several may fit. */
  private Optional<Fault> ofChoices(JsonNode schema) {
    return keyword(
            schema,
            "anyOf",
            choices -> choices.isEmpty() || choices.valueStream().anyMatch(this::meets))
        .or(
            () ->
                keyword(
                    schema,
                    "oneOf",
                    choices ->
                        choices.isEmpty()
                            || choices
                                    .valueStream()
                                    .filter(this::meets)
                                    .limit(schema.has("discriminator") ? 1 : 2)
                                    .count()
                                == 1))
        .or(() -> keyword(schema, "not", other -> !meets(other)))
        .or(
            () ->
                schema.has("if")
                    ? of(schema.path(meets(schema.get("if")) ? "then" : "else"))
                    : Optional.empty());
  }

  private Optional<Fault> ofKind(JsonNode schema) {
    document.step(schema.path("enum").size() / 10);
    return keyword(schema, "type", type -> typesOf(type).stream().anyMatch(this::hasType))
        .or(() -> keyword(schema, "const", only -> areSame(only, value)))
        .or(
            () ->
                keyword(
                    schema,
                    "enum",
                    all -> all.valueStream().anyMatch(each -> areSame(each, value))))
        .or(
            () ->
                switch (value.getNodeType()) {
                  case STRING -> ofText(schema, value.asText());
                  case NUMBER -> ofNumber(schema, value.decimalValue());
                  case ARRAY -> ofArray(schema);
                  case OBJECT -> ofObject(schema);
                  default -> Optional.empty();
                });
  }

  private boolean hasType(String type) {
    return switch (type) {
      case "object" -> value.isObject();
      case "array" -> value.isArray();
      case "number" -> value.isNumber();
      case "integer" -> value.isNumber() && value.decimalValue().stripTrailingZeros().scale() <= 0;
      case "boolean" -> value.isBoolean();
      case "null" -> value.isNull();
      default -> value.isTextual();
    };
  }

  private Optional<Fault> ofText(JsonNode schema, String text) {
    return keyword(
            schema,
            "pattern",
            pattern ->
                document
                    .patterns
                    .matches(pattern.asText(), text)
                    .orElse(!text.equals(SampleStrings.UNKNOWN)))
        .or(() -> size(schema, "Length", text.codePointCount(0, text.length())));
  }

  private static Optional<Fault> ofNumber(JsonNode schema, BigDecimal number) {
    return unless(
            SampleNumbers.bounds(schema, true).allMatch(bound -> bound.admits(number, true))
                && SampleNumbers.bounds(schema, false)
                    .allMatch(bound -> bound.admits(number, false)),
            () -> "is outside its bounds")
        .or(
            () ->
                keyword(
                    schema,
                    "multipleOf",
                    step ->
                        !SampleNumbers.isStep(step)
                            || !SampleNumbers.isUsable(number)
                            || number.remainder(step.decimalValue()).signum() == 0));
  }

  private Optional<Fault> ofArray(JsonNode schema) {
    Optional<Fault> fault =
        size(schema, "Items", value.size())
            .or(
                () ->
                    keyword(
                        schema,
                        "uniqueItems",
                        on ->
                            !on.asBoolean()
                                || value.valueStream().distinct().count() == value.size()))
            .or(
                () ->
                    keyword(
                        schema,
                        "contains",
                        wanted ->
                            value
                                    .valueStream()
                                    .filter(
                                        item -> fault(document, item, List.of(wanted)).isEmpty())
                                    .count()
                                >= schema.path("minContains").asInt(1)));
    for (int i = 0; i < value.size() && fault.isEmpty(); i++) {
      String index = Integer.toString(i);
      fault =
          fault(document, value.get(i), List.of(ofItem(schema, i))).map(each -> each.within(index));
    }
    return fault;
  }

  private Optional<Fault> ofObject(JsonNode schema) {
    Set<String> lacking = new HashSet<>();
    Stream<JsonNode> dependent =
        schema
            .path("dependentRequired")
            .propertyStream()
            .filter(each -> value.has(each.getKey()))
            .map(Map.Entry::getValue);
    Stream.concat(Stream.of(schema.path("required")), dependent)
        .flatMap(JsonNode::valueStream)
        .map(JsonNode::asText)
        .filter(name -> !value.has(name) && !isReadOnly(schema, name))
        .limit(1)
        .forEach(lacking::add);
    Optional<Fault> fault =
        unless(lacking.isEmpty(), () -> "lacks " + Printable.quote(String.join("", lacking)))
            .or(() -> size(schema, "Properties", value.size()));
    for (Map.Entry<String, JsonNode> member : value.properties()) {
      fault =
          fault.or(
              () ->
                  fault(document, member.getValue(), ofProperty(document, schema, member.getKey()))
                      .map(each -> each.within(member.getKey())));
    }
    return fault;
  }

  /** A request leaves out a property that only responses have, even if it is required. */
  private boolean isReadOnly(JsonNode schema, String name) {
    List<JsonNode> all = Stream.concat(Stream.of(schema), roots.stream()).toList();
    return new Conjunction(document, new Conjunction(document, all).ofProperty(name))
        .is("readOnly");
  }
}
