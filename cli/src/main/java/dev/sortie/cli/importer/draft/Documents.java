package dev.sortie.cli.importer.draft;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.sortie.internal.spec.plan.PlanFault;
import dev.sortie.internal.spec.plan.PlanFile;
import dev.sortie.internal.spec.plan.PlanNode;

/** Reads JSON and YAML as trees. A fault is an IllegalArgumentException that names the line. */
public final class Documents {
  private static final ObjectMapper MAPPER =
      new ObjectMapper()
          .enable(com.fasterxml.jackson.databind.DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
          .configure(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES, false);

  private Documents() {}

  public static JsonNode json(String name, String text) {
    try {
      return MAPPER.readTree(text);
    } catch (JsonProcessingException e) {
      throw new PlanFault(
          name
              + (e.getLocation() == null ? "" : ": line " + e.getLocation().getLineNr())
              + ": it is not valid JSON, or is cut off");
    }
  }

  public static JsonNode jsonOrYaml(String name, String text) {
    return text.stripLeading().startsWith("{") ? json(name, text) : tree(PlanFile.yaml(name, text));
  }

  private static JsonNode tree(PlanNode node) {
    if (node.isText()) {
      return node.literal()
          .map(literal -> json(node.place, literal))
          .orElseGet(() -> TextNode.valueOf(node.text()));
    } else if (node.isList()) {
      return MAPPER.createArrayNode().addAll(node.list().stream().map(Documents::tree).toList());
    }
    ObjectNode object = MAPPER.createObjectNode();
    node.map().forEach((name, member) -> object.set(name, tree(member)));
    return object;
  }
}
