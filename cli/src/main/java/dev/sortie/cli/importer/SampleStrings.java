package dev.sortie.cli.importer;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.curiousoddman.rgxgen.RgxGen;
import com.github.curiousoddman.rgxgen.config.RgxGenOption;
import com.github.curiousoddman.rgxgen.config.RgxGenProperties;
import com.github.curiousoddman.rgxgen.parsing.dflt.RgxGenParseException;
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

  /** Returns nothing if no string was found for the pattern. */
  static Optional<String> of(JsonNode schema) {
    int shortest = Math.min(LONGEST, schema.path("minLength").asInt());
    int longest = Math.max(0, schema.path("maxLength").asInt(LONGEST));
    String usual = ofFormat(schema.path("format").asText());
    usual = usual + "x".repeat(Math.max(0, shortest - usual.length()));
    usual = usual.substring(0, Math.min(usual.length(), longest));
    String pattern = schema.path("pattern").asText();
    try {
      return pattern.isEmpty() ? Optional.of(usual) : matching(pattern, usual, shortest, longest);
    } catch (PatternSyntaxException | RgxGenParseException e) {
      return Optional.empty();
    }
  }

  private static String ofFormat(String format) {
    return switch (format) {
      case "date" -> "2024-01-15";
      case "date-time" -> "2024-01-15T12:00:00Z";
      case "time" -> "12:00:00";
      case "duration" -> "P1D";
      case "email", "idn-email", "name-email" -> "user@example.com";
      case "uuid", "uuid4" -> "0b0e7d52-6c1a-4f0e-9a3b-5d2c8e41f7a6";
      case "uuid1", "uuid3", "uuid5" ->
          "0b0e7d52-6c1a-" + format.charAt(4) + "f0e-9a3b-5d2c8e41f7a6";
      case "uri", "url", "iri", "uri-reference" -> "https://example.com/";
      case "hostname", "idn-hostname" -> "example.com";
      case "ipv4", "ipvanyaddress" -> "192.0.2.1";
      case "ipv6" -> "2001:db8::1";
      case "byte" -> "c2FtcGxl";
      case "decimal", "int32", "int64" -> "1";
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
