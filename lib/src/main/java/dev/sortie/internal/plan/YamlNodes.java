package dev.sortie.internal.plan;

import dev.sortie.internal.Limits;
import dev.sortie.internal.text.Printable;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.api.lowlevel.Compose;
import org.snakeyaml.engine.v2.exceptions.Mark;
import org.snakeyaml.engine.v2.exceptions.MarkedYamlEngineException;
import org.snakeyaml.engine.v2.exceptions.YamlEngineException;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.NodeTuple;
import org.snakeyaml.engine.v2.nodes.ScalarNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;

/** Turns YAML into nodes. No tag is acted on, and no object is made from one. */
final class YamlNodes {
  private static final int DEEPEST = 40;

  /** Aliases of aliases can stand for more than any memory holds. */
  private static final int MOST_NODES = 2_000_000;

  private static final String QUOTE_HINT = "; put a value that starts with {{ in quotes";

  private final String file;
  private int made;

  private YamlNodes(String file) {
    this.file = file;
  }

  static PlanNode read(String file, String text) {
    YamlNodes nodes = new YamlNodes(file);
    try {
      LoadSettings settings =
          LoadSettings.builder()
              .setCodePointLimit(Limits.RECORD_BYTES)
              .setMaxAliasesForCollections(Integer.MAX_VALUE)
              .setAllowNonScalarKeys(true)
              .build();
      return new Compose(settings)
          .composeString(text)
          .map(root -> nodes.convert(root, nodes.place(root.getStartMark()), "", 0))
          .orElseGet(() -> new PlanNode(file, "", "", null, null));
    } catch (MarkedYamlEngineException e) {
      String line =
          text.lines().skip(e.getProblemMark().map(Mark::getLine).orElse(0)).findFirst().orElse("");
      throw new PlanFault(
          nodes.place(e.getProblemMark())
              + ": it is not valid YAML: "
              + e.getProblem()
              + (line.matches(".*[:-]\\s+\\{\\{.*") ? QUOTE_HINT : ""));
    } catch (YamlEngineException | StackOverflowError e) {
      throw new PlanFault(
          file
              + ": it is not valid YAML: "
              + Objects.toString(e.getMessage(), "it is nested too deeply"));
    }
  }

  private String place(Optional<Mark> mark) {
    return file + mark.map(at -> ": line " + (at.getLine() + 1)).orElse("");
  }

  private PlanNode convert(
      org.snakeyaml.engine.v2.nodes.Node node, String place, String key, int depth) {
    if (depth > DEEPEST || ++made > MOST_NODES) {
      throw new PlanFault(place + ": it is nested too deeply, or its aliases stand for too much");
    } else if (node instanceof ScalarNode scalar) {
      return new PlanNode(place, key, scalar.getValue(), null, null);
    } else if (node instanceof SequenceNode sequence) {
      return new PlanNode(
          place,
          key,
          null,
          sequence.getValue().stream()
              .map(item -> convert(item, place(item.getStartMark()), key, depth + 1))
              .toList(),
          null);
    }
    Map<String, PlanNode> own = new LinkedHashMap<>();
    for (NodeTuple entry : ((MappingNode) node).getValue()) {
      String at = place(entry.getKeyNode().getStartMark());
      if (!(entry.getKeyNode() instanceof ScalarNode name)) {
        throw new PlanFault(at + ": expected a plain key" + QUOTE_HINT);
      }
      if (own.put(name.getValue(), convert(entry.getValueNode(), at, name.getValue(), depth + 1))
          != null) {
        throw new PlanFault(at + ": " + Printable.quote(name.getValue()) + " is given twice");
      }
    }
    PlanNode merged = own.remove("<<");
    if (merged != null) {
      merged.map().forEach(own::putIfAbsent);
    }
    return new PlanNode(place, key, null, null, own);
  }
}
