package dev.sortie.codec;

/** The forms that a stream of hits can take. */
public enum Encoding {
  /** One object a line. Holds every field. */
  JSON,
  /** Vegeta's twelve columns, without a header row. Leaves out Sortie's own fields. */
  CSV,
  /** Trunks' length-prefixed MessagePack. Holds every field. */
  MSGPACK,
  /** Go's encoding/gob, Vegeta's default. Holds every field. */
  GOB,
  /** A header row and every field, for spreadsheets and dataframes. */
  CSV_WIDE
}
