package dev.sortie.internal.engine;

import dev.sortie.internal.wire.Origin;
import dev.sortie.internal.wire.Request;
import java.util.List;

/** A request that is always the same, and after which nothing follows. */
record Plain(Request request) implements Work {
  @Override
  public List<Origin> origins() {
    return List.of(request.origin);
  }

  @Override
  public long bytes() {
    return request.body.length;
  }
}
