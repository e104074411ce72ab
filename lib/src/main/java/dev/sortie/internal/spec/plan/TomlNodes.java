package dev.sortie.internal.spec.plan;

import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.format.DateTimeFormatter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.tomlj.Toml;
import org.tomlj.TomlArray;
import org.tomlj.TomlParseResult;
import org.tomlj.TomlPosition;
import org.tomlj.TomlTable;

/** Turns TOML into nodes. */
final class TomlNodes {
  private TomlNodes() {}

  static PlanNode read(String file, String text) {
    TomlParseResult result = Toml.parse(text);
    if (result.hasErrors()) {
      throw new PlanFault(
          place(file, result.errors().get(0).position())
              + ": it is not valid TOML: "
              + result.errors().get(0).getMessage());
    }
    return convert(file, result, file, "");
  }

  private static String place(String file, @Nullable TomlPosition position) {
    return position == null ? file : file + ": line " + position.line();
  }

  private static PlanNode convert(String file, Object value, String place, String key) {
    if (value instanceof TomlTable table) {
      Map<String, PlanNode> map = new LinkedHashMap<>();
      table
          .entrySet()
          .forEach(
              entry ->
                  map.put(
                      entry.getKey(),
                      convert(
                          file,
                          entry.getValue(),
                          place(file, table.inputPositionOf(List.of(entry.getKey()))),
                          entry.getKey())));
      return new PlanNode(place, key, null, null, map);
    } else if (value instanceof TomlArray array) {
      return new PlanNode(
          place,
          key,
          null,
          IntStream.range(0, array.size())
              .mapToObj(
                  i -> convert(file, array.get(i), place(file, array.inputPositionOf(i)), key))
              .toList(),
          null);
    }
    return new PlanNode(
        place, key, text(value), null, null, value instanceof Number || value instanceof Boolean);
  }

  /** A number has no exponent, and a time keeps its seconds even if they are zero. */
  private static String text(Object value) {
    if (value instanceof Double number && Double.isFinite(number)) {
      return BigDecimal.valueOf(number).toPlainString();
    } else if (value instanceof OffsetDateTime time) {
      return DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(time);
    } else if (value instanceof LocalDateTime time) {
      return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(time);
    } else if (value instanceof LocalTime time) {
      return DateTimeFormatter.ISO_LOCAL_TIME.format(time);
    }
    return value.toString();
  }
}
