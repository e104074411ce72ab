package dev.sortie.internal.spec.scenario;

import dev.sortie.internal.spec.plan.Place;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The body of a step's request. */
public sealed interface BodySpec {
  /** {@code body}. */
  record Inline(Text text) implements BodySpec {}

  /** {@code body-file}, whose content may hold placeholders. */
  record FromFile(NamedFile file, Place place) implements BodySpec {}

  /** {@code json}. */
  record Json(Data data) implements BodySpec {}

  /** {@code form}. A name may occur several times. */
  record Form(List<Map.Entry<String, Text>> fields) implements BodySpec {}

  /** {@code multipart}. */
  record Multipart(List<Part> parts) implements BodySpec {}

  /**
   * One part of a multipart body, which has either a value or a file.
   *
   * @param type its Content-Type, or empty for none
   */
  record Part(
      Text name,
      @Nullable Text value,
      @Nullable NamedFile file,
      @Nullable Text filename,
      String type) {}

  /** The files that it sends. */
  default Stream<NamedFile> files() {
    if (this instanceof Multipart multipart) {
      return multipart.parts.stream().flatMap(part -> Stream.ofNullable(part.file));
    }
    return this instanceof FromFile whole ? Stream.of(whole.file) : Stream.empty();
  }
}
