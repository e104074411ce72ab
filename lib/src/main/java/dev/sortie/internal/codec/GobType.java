package dev.sortie.internal.codec;

import java.util.ArrayList;
import java.util.List;

/**
 * A type that a gob stream defines, as the documentation of Go's encoding/gob describes it.
 *
 * @param names a struct's field names
 * @param ids the types of a struct's fields, of a list's elements, or of a map's keys and values
 */
record GobType(Shape shape, List<String> names, List<Integer> ids) {
  static final int BOOL = 1;
  static final int INT = 2;
  static final int UINT = 3;
  static final int FLOAT = 4;
  static final int BYTES = 5;
  static final int STRING = 6;
  static final int COMPLEX = 7;

  /** The fields of Go's wireType, in order. The last three are all opaque bytes. */
  enum Shape {
    ARRAY,
    SLICE,
    STRUCT,
    MAP,
    GOB_ENCODER,
    BINARY_MARSHALER,
    TEXT_MARSHALER
  }

  /** Reads the body of a definition. */
  static GobType read(GobInput in) {
    int index = in.nextField(-1, Shape.values().length);
    if (index < 0) {
      throw new IllegalArgumentException("a type definition is empty");
    }
    Shape shape = Shape.values()[index];
    List<String> names = new ArrayList<>();
    List<Integer> ids = new ArrayList<>();
    for (int field = in.nextField(-1, 3); field >= 0; field = in.nextField(field, 3)) {
      if (field == 0) {
        readNameAndId(in, new ArrayList<>(), new ArrayList<>());
      } else if (shape == Shape.STRUCT) {
        for (int left = in.count(); left > 0; left--) {
          readNameAndId(in, names, ids);
        }
      } else {
        ids.add((int) in.signed());
      }
    }
    int needed =
        switch (shape) {
          case ARRAY, SLICE -> 1;
          case MAP -> 2;
          default -> 0;
        };
    if (in.unsigned() != 0 || ids.size() < needed) {
      throw new IllegalArgumentException("a type definition is incomplete");
    }
    return new GobType(shape, names, ids);
  }

  private static void readNameAndId(GobInput in, List<String> names, List<Integer> ids) {
    String name = "";
    int id = 0;
    for (int field = in.nextField(-1, 2); field >= 0; field = in.nextField(field, 2)) {
      if (field == 0) {
        name = in.string();
      } else {
        id = (int) in.signed();
      }
    }
    names.add(name);
    ids.add(id);
  }
}
