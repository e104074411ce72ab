package dev.sortie.internal.engine.output;

import dev.sortie.hit.Hit;
import dev.sortie.internal.record.HitRecord;
import dev.sortie.internal.sink.Hits;
import dev.sortie.internal.text.HeaderFields;
import org.jspecify.annotations.Nullable;

/**
 * A record with room for headers and a body, which a loop fills again for request after request.
 * Once someone has kept its record, the slot is not used again.
 */
public final class HitSlot {
  public final HitRecord record = new HitRecord();

  /** Shows the record. */
  public final Hit hit = Hits.viewOf(record);

  private @Nullable HeaderFields headers;

  HitSlot() {
    record.isLent = true;
  }

  /** Returns its room for headers. */
  public HeaderFields headers() {
    if (headers == null) {
      headers = new HeaderFields();
    }
    return headers;
  }
}
