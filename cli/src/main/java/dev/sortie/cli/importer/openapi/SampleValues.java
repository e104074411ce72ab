package dev.sortie.cli.importer.openapi;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.sortie.internal.text.Printable;
import dev.sortie.internal.text.Url;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Makes values that the schemas of an OpenAPI document allow, from their examples where they have
 * any.
 */
final class SampleValues {
  private static final JsonNodeFactory JSON = JsonNodeFactory.instance;
  private static final int DEEPEST = 30;
  private static final int MOST_VALUES = 20_000;

  private final JsonNode document;
  private final Set<String> notices;
  private int made;

  SampleValues(JsonNode document, Set<String> notices) {
    this.document = document;
    this.notices = notices;
  }

  /**
   * Follows {@code $ref} within the document. Keys beside a reference take the place of its
   * target's.
   */
  JsonNode resolved(JsonNode given) {
    JsonNode node = given;
    for (int hops = 0; node.path("$ref").isTextual(); hops++) {
      String reference = node.path("$ref").asText();
      JsonNode target =
          reference.startsWith("#/")
              ? document.at(Url.decoded(reference.substring(1)))
              : MissingNode.getInstance();
      if (!target.isObject() || hops > DEEPEST) {
        throw new IllegalArgumentException(
            "the reference "
                + Printable.quote(reference)
                + (reference.startsWith("#")
                    ? " leads nowhere"
                    : " is to another file, and none is fetched"));
      }
      ObjectNode joined = JSON.objectNode().setAll((ObjectNode) target);
      node.forEachEntry(
          (key, value) -> {
            if (!key.equals("$ref")) {
              joined.set(key, value);
            }
          });
      node = joined;
    }
    return node;
  }

  /** Returns the example of a parameter or a media type, which is missing if it has none. */
  JsonNode example(JsonNode owner) {
    JsonNode first =
        owner.path("examples").valueStream().findFirst().orElse(MissingNode.getInstance());
    return owner.hasNonNull("example")
        ? owner.get("example")
        : owner.path("examples").isObject()
            ? resolved(first).path("value")
            : first.isNull() ? MissingNode.getInstance() : first;
  }

  /** Returns the example of a parameter or a media type, or else a value of its schema. */
  JsonNode of(JsonNode owner) {
    made = 0;
    return example(owner).isMissingNode() ? value(owner.path("schema"), 0, 0) : example(owner);
  }

  /**
   * Returns a schema as one object, with all of allOf and the first real choice of oneOf or anyOf.
   */
  JsonNode flat(JsonNode given, int depth) {
    if (depth > DEEPEST || ++made > MOST_VALUES) {
      throw new IllegalArgumentException(
          "its schema requires itself, or more than " + MOST_VALUES + " values");
    }
    JsonNode schema = resolved(given);
    List<JsonNode> parts = new ArrayList<>();
    schema.path("allOf").forEach(part -> parts.add(flat(part, depth + 1)));
    for (String key : List.of("oneOf", "anyOf")) {
      schema
          .path(key)
          .valueStream()
          .filter(choice -> !choice.path("type").asText().equals("null"))
          .findFirst()
          .ifPresent(
              choice -> {
                parts.add(flat(choice, depth + 1));
                parts.add(
                    discriminating(schema.path("discriminator"), choice.path("$ref").asText()));
              });
    }
    parts.add(schema);
    ObjectNode all = JSON.objectNode();
    for (JsonNode part : parts) {
      part.forEachEntry(
          (key, value) -> {
            if (key.equals("properties") && value instanceof ObjectNode properties) {
              ObjectNode known = all.withObjectProperty(key);
              properties.forEachEntry((name, own) -> known.set(name, both(known.get(name), own)));
            } else if (key.equals("required") && value instanceof ArrayNode names) {
              all.withArrayProperty(key).addAll(names);
            } else if (key.matches("(min|max|exclusiveM)\\w+")
                && value.isNumber()
                && all.path(key).isNumber()) {
              int order = value.decimalValue().compareTo(all.path(key).decimalValue());
              boolean isStricter = key.matches("min.*|.*Minimum") ? order > 0 : order < 0;
              all.set(key, isStricter ? value : all.path(key));
            } else if (!List.of("properties", "required", "allOf", "oneOf", "anyOf")
                .contains(key)) {
              all.set(key, value);
            }
          });
    }
    return all;
  }

  /** A property that two parts describe must meet both. */
  private static JsonNode both(@Nullable JsonNode earlier, JsonNode later) {
    return earlier == null
        ? later
        : JSON.objectNode().set("allOf", JSON.arrayNode().add(earlier).add(later));
  }

  /** A schema that sets the property by which a server tells which choice it has got. */
  private static JsonNode discriminating(JsonNode discriminator, String reference) {
    ObjectNode schema = JSON.objectNode();
    String property = discriminator.path("propertyName").asText();
    if (!property.isEmpty() && !reference.isEmpty()) {
      String name =
          discriminator
              .path("mapping")
              .propertyStream()
              .filter(each -> each.getValue().asText().equals(reference))
              .map(Map.Entry::getKey)
              .findFirst()
              .orElse(reference.replaceFirst(".*/", ""));
      schema.putObject("properties").putObject(property).put("const", name);
      schema.putArray("required").add(property);
    }
    return schema;
  }

  /** The {@code variant}, from 0, makes the items of an array differ. */
  private JsonNode value(JsonNode given, int depth, int variant) {
    JsonNode schema = flat(given, depth);
    List<JsonNode> choices =
        schema.path("enum").valueStream().filter(each -> !each.isNull()).toList();
    if (schema.has("const")) {
      return schema.get("const");
    } else if (variant == 0
        && !example(schema).isMissingNode()
        && (choices.isEmpty() || choices.contains(example(schema)))) {
      return example(schema);
    } else if (variant == 0
        && schema.hasNonNull("default")
        && (choices.isEmpty() || choices.contains(schema.get("default")))) {
      return schema.get("default");
    } else if (!choices.isEmpty()) {
      return choices.get(variant % choices.size());
    }
    return switch (type(schema)) {
      case "object" -> object(schema, depth, variant);
      case "array" -> array(schema, depth);
      case "integer" -> number(schema, true, variant);
      case "number" -> number(schema, false, variant);
      case "boolean" -> JSON.booleanNode(variant % 2 == 0);
      case "null" -> JSON.nullNode();
      default -> {
        Optional<String> text = SampleStrings.of(schema, variant);
        if (text.isEmpty()) {
          notices.add(
              "no value was found for the pattern "
                  + Printable.quote(schema.path("pattern").asText())
                  + "; write one in place of CHANGE-ME");
        }
        yield JSON.textNode(
            text.map(
                    sample ->
                        variant > 0 && sample.startsWith("sa")
                            ? "%02x".formatted(variant) + sample.substring(2)
                            : sample)
                .orElse("CHANGE-ME"));
      }
    };
  }

  private static String type(JsonNode schema) {
    JsonNode type = schema.path("type");
    return type.isTextual()
        ? type.asText()
        : type.valueStream()
            .map(JsonNode::asText)
            .filter(each -> !each.equals("null"))
            .findFirst()
            .orElse(schema.has("properties") ? "object" : schema.has("items") ? "array" : "string");
  }

  /**
   * The required properties and those with examples; at the top of a schema that requires none,
   * all.
   */
  private JsonNode object(JsonNode schema, int depth, int variant) {
    ObjectNode object = JSON.objectNode();
    List<String> required = schema.path("required").valueStream().map(JsonNode::asText).toList();
    for (Map.Entry<String, JsonNode> property : schema.path("properties").properties()) {
      boolean needed =
          required.contains(property.getKey())
              || object.size() < schema.path("minProperties").asInt();
      try {
        JsonNode own = flat(property.getValue(), depth + 1);
        if (!own.path("readOnly").asBoolean()
            && (needed || !example(own).isMissingNode() || (depth == 0 && required.isEmpty()))) {
          object.set(property.getKey(), value(own, depth + 1, variant));
        }
      } catch (IllegalArgumentException e) {
        if (needed) {
          throw e;
        }
      }
    }
    for (String name : required) {
      if (!schema.path("properties").has(name)) {
        object.set(name, value(schema.path("additionalProperties"), depth + 1, 0));
      }
    }
    for (int i = object.size(); i < schema.path("minProperties").asInt(); i++) {
      object.set("key" + i, value(schema.path("additionalProperties"), depth + 1, 0));
    }
    return object;
  }

  private JsonNode array(JsonNode schema, int depth) {
    ArrayNode array = JSON.arrayNode();
    JsonNode items = schema.path("items");
    (items.isArray() ? items : schema.path("prefixItems"))
        .forEach(item -> array.add(value(item, depth + 1, 0)));
    // Deep down an array may be empty, which ends a schema that holds a list of itself.
    int count =
        Math.min(
            Math.max(schema.path("minItems").asInt(), depth < 4 ? 1 : 0),
            schema.path("maxItems").asInt(Integer.MAX_VALUE));
    while (array.size() < count) {
      array.add(value(items, depth + 1, schema.path("uniqueItems").asBoolean() ? array.size() : 0));
    }
    return array;
  }

  /** The allowed number that is nearest to 1. */
  private static JsonNode number(JsonNode schema, boolean whole, int variant) {
    BigDecimal low = bound(schema, "minimum", "exclusiveMinimum");
    BigDecimal high = bound(schema, "maximum", "exclusiveMaximum");
    BigDecimal step =
        schema.path("multipleOf").decimalValue().signum() > 0
            ? schema.path("multipleOf").decimalValue()
            : BigDecimal.ONE;
    step =
        whole && step.stripTrailingZeros().scale() > 0 ? step.movePointRight(step.scale()) : step;
    BigDecimal number = BigDecimal.ONE.divide(step, 0, RoundingMode.CEILING).multiply(step);
    if (low != null && number.compareTo(low) <= 0) {
      number = low.divide(step, 0, RoundingMode.CEILING).multiply(step);
      number =
          number.compareTo(low) == 0 && excludes(schema.path("exclusiveMinimum"))
              ? number.add(stepFrom(number, step, whole))
              : number;
    }
    number = number.add(stepFrom(number, step, whole).multiply(BigDecimal.valueOf(variant)));
    if (high != null && number.compareTo(high) >= 0) {
      number = high.divide(step, 0, RoundingMode.FLOOR).multiply(step);
      number =
          number.compareTo(high) == 0 && excludes(schema.path("exclusiveMaximum"))
              ? number.subtract(stepFrom(number, step, whole))
              : number;
      if (!whole && low != null && !schema.has("multipleOf") && number.compareTo(low) <= 0) {
        number = low.add(high).multiply(new BigDecimal("0.5"));
      }
    }
    return number.stripTrailingZeros().scale() <= 0
        ? JSON.numberNode(number.toBigInteger())
        : JSON.numberNode(number);
  }

  /**
   * Returns as many steps as it takes to reach another number on a server that reads it as a
   * double, where 1e21 + 1 is 1e21.
   */
  private static BigDecimal stepFrom(BigDecimal number, BigDecimal step, boolean whole) {
    BigDecimal steps = number.abs().movePointLeft(12).divide(step, 0, RoundingMode.CEILING);
    return whole ? step : step.multiply(steps.max(BigDecimal.ONE));
  }

  /** OpenAPI 3.0 marks a bound as exclusive with true, and 3.1 gives the number there. */
  private static @Nullable BigDecimal bound(JsonNode schema, String inclusive, String exclusive) {
    JsonNode bound =
        schema.path(exclusive).isNumber() ? schema.path(exclusive) : schema.path(inclusive);
    return bound.isNumber() && Math.abs(bound.decimalValue().scale()) < 400
        ? bound.decimalValue()
        : null;
  }

  private static boolean excludes(JsonNode exclusive) {
    return exclusive.isNumber() || exclusive.asBoolean();
  }
}
