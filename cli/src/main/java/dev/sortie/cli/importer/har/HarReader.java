package dev.sortie.cli.importer.har;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.sortie.cli.importer.draft.Draft;
import dev.sortie.command.Exit;
import dev.sortie.command.Input;
import dev.sortie.internal.text.Lookahead;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.charset.CodingErrorAction;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Reads a HAR file entry by entry, since the responses in a recording can be very large. */
public final class HarReader {
  /** Stands for bytes that are not UTF-8. They matter only in a request. */
  private static final String NOT_UTF_8 = "\udbff";

  private HarReader() {}

  /** Returns the wanted entries as the steps of one user, in their order. */
  public static Draft journey(Input input, InputStream bytes, Predicate<String> wanted) {
    Journey steps = new Journey();
    read(input, bytes, wanted, steps::add);
    return steps.draft();
  }

  /** Returns the wanted entries as a mix of independent requests. */
  public static Draft mix(
      Input input, InputStream bytes, Predicate<String> wanted, boolean followsRedirects) {
    Recording mix = new Recording(followsRedirects);
    read(input, bytes, wanted, mix::add);
    return mix.draft();
  }

  /** Passes on the entries whose URL is wanted. */
  private static void read(
      Input input, InputStream bytes, Predicate<String> wanted, Consumer<HarEntry> consumer) {
    ObjectMapper mapper =
        new ObjectMapper(
            JsonFactory.builder()
                .streamReadConstraints(
                    StreamReadConstraints.builder().maxStringLength(Integer.MAX_VALUE).build())
                .build());
    int count = 0;
    try (JsonParser parser = mapper.createParser(text(bytes))) {
      for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
        if (token == JsonToken.START_OBJECT
            && parser
                .getParsingContext()
                .getParent()
                .pathAsPointer()
                .toString()
                .matches("/log/entries/\\d+")) {
          JsonNode json = mapper.readTree(parser);
          HarEntry entry = new HarEntry(++count, json);
          if (wanted.test(entry.url())) {
            refuseOtherEncoding(input, entry);
            consumer.accept(entry);
          }
        }
      }
    } catch (JsonProcessingException e) {
      throw Exit.failed(
          input
              + (e.getLocation() == null ? "" : ": line " + e.getLocation().getLineNr())
              + ": it is not valid JSON, or is cut off");
    } catch (IOException e) {
      throw input.failure(e);
    }
    if (count == 0) {
      throw Exit.failed(
          input + " holds no requests; expected a HAR file, as a browser's network panel saves it");
    }
  }

  private static Reader text(InputStream utf8) throws IOException {
    Lookahead bytes = new Lookahead(utf8);
    bytes.skipNBytes(new String(bytes.peek(3), UTF_8).equals("\ufeff") ? 3 : 0);
    return new InputStreamReader(
        bytes,
        UTF_8.newDecoder().onMalformedInput(CodingErrorAction.REPLACE).replaceWith(NOT_UTF_8));
  }

  private static void refuseOtherEncoding(Input input, HarEntry entry) {
    if (entry.request().toString().codePoints().anyMatch(c -> c == NOT_UTF_8.charAt(0))) {
      throw Exit.failed(
          input
              + ": entry "
              + entry.number()
              + " is not UTF-8, which a HAR file must be; it may have been saved again in Windows-1252, so export it anew or save it as UTF-8");
    }
  }
}
