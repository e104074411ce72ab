package dev.sortie.internal.engine.workload;

import dev.sortie.internal.protocol.Request;
import java.util.List;

/** A request that is always the same, and after which nothing follows. */
public record StaticRequestTask(Request request) implements Task {
  @Override
  public List<Request> samples() {
    return List.of(request);
  }

  @Override
  public List<Request> constants() {
    return samples();
  }

  @Override
  public long bytes() {
    return request.body.length;
  }
}
