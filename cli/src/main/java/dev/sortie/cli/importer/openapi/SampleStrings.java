package dev.sortie.cli.importer.openapi;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.curiousoddman.rgxgen.RgxGen;
import com.github.curiousoddman.rgxgen.config.RgxGenOption;
import com.github.curiousoddman.rgxgen.config.RgxGenProperties;
import com.github.curiousoddman.rgxgen.parsing.dflt.RgxGenParseException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.format.DateTimeFormatter;
import java.util.Base64;
import java.util.Comparator;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import java.util.stream.Stream;

/** Makes a string that a JSON Schema's format, pattern and lengths allow. */
final class SampleStrings {
  private static final int LONGEST = 100_000;
  private static final int TRIES = 300;

  private SampleStrings() {}

  /**
   * Returns nothing if no string was found for the pattern. Each variant of a format is another
   * value.
   */
  static Optional<String> of(JsonNode schema, int variant) {
    int shortest = Math.min(LONGEST, schema.path("minLength").asInt());
    int longest = Math.max(0, schema.path("maxLength").asInt(LONGEST));
    String usual = ofFormat(schema.path("format").asText(), variant);
    usual = usual + "x".repeat(Math.max(0, shortest - usual.length()));
    usual = usual.substring(0, Math.min(usual.length(), longest));
    // Python's named groups and anchors, as FastAPI passes them on. A match of the exact case does
    // for any.
    String pattern =
        schema
            .path("pattern")
            .asText()
            .replaceAll("^\\(\\?i\\)", "")
            .replaceAll("\\(\\?P?<\\w+>", "(")
            .replaceAll("^\\\\A", "^")
            .replaceAll("\\\\[Zz]$", "\\$");
    try {
      return pattern.isEmpty() ? Optional.of(usual) : matching(pattern, usual, shortest, longest);
    } catch (PatternSyntaxException | RgxGenParseException e) {
      return Optional.empty();
    }
  }

  private static String ofFormat(String format, int variant) {
    String date = LocalDate.of(2024, 1, 15).plusDays(variant).toString();
    String own = variant == 0 ? "" : Integer.toString(variant);
    String uuid = "%08x-6c1a-%%sf0e-9a3b-5d2c8e41f7a6".formatted(0x0b0e7d52 + variant);
    return switch (format) {
      case "date" -> date;
      case "date-time" -> date + "T12:00:00Z";
      case "time" -> DateTimeFormatter.ISO_LOCAL_TIME.format(LocalTime.NOON.plusSeconds(variant));
      case "duration" -> "P" + (variant + 1) + "D";
      case "email", "idn-email", "name-email" -> "user" + own + "@example.com";
      case "uuid", "uuid4" -> uuid.formatted('4');
      case "uuid1", "uuid3", "uuid5" -> uuid.formatted(format.charAt(4));
      case "uri", "url", "iri", "uri-reference" -> "https://example.com/" + own;
      case "hostname", "idn-hostname" -> (variant == 0 ? "" : "h" + own + ".") + "example.com";
      case "ipv4", "ipvanyaddress" -> "192.0.2." + (1 + variant % 254);
      case "ipv4network", "ipv4interface", "ipvanynetwork", "ipvanyinterface" ->
          "192.0.2." + (1 + variant % 254) + "/32";
      case "ipv6" -> "2001:db8::" + (1 + variant % 9999);
      case "ipv6network", "ipv6interface" -> "2001:db8::" + (1 + variant % 9999) + "/128";
      case "byte" -> Base64.getEncoder().encodeToString(("sample" + own).getBytes(US_ASCII));
      case "decimal", "int32", "int64", "json-string" -> Integer.toString(1 + variant);
      default -> "sample";
    };
  }

  /** Prefers a string of letters, digits and the like, which is safe in a path and a header. */
  private static Optional<String> matching(
      String pattern, String usual, int shortest, int longest) {
    double most =
        Pattern.compile("\\{\\d*,?(\\d+),?}")
            .matcher(pattern)
            .results()
            .mapToDouble(count -> Double.parseDouble(count.group(1)))
            .max()
            .orElse(0);
    if (most > LONGEST || pattern.length() > 2000) {
      return Optional.empty();
    }
    Pattern check = Pattern.compile(pattern);
    RgxGenProperties properties = new RgxGenProperties();
    RgxGenOption.INFINITE_PATTERN_REPETITION.setInProperties(
        properties, Math.max(6, Math.min(2 * shortest, 200)));
    RgxGen generator = RgxGen.parse(properties, pattern);
    SplittableRandom random = new SplittableRandom(1);
    return Stream.concat(
            Stream.of(usual), Stream.generate(() -> generator.generate(random)).limit(TRIES))
        .filter(
            text ->
                text.length() >= Math.max(1, shortest)
                    && text.length() <= longest
                    && check.matcher(text).find())
        .min(Comparator.comparingInt(text -> text.replaceAll("[\\w.@-]", "").length()));
  }
}
