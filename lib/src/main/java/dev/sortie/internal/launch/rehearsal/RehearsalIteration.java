package dev.sortie.internal.launch.rehearsal;

import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.workload.Iteration;
import dev.sortie.internal.engine.workload.IterationFactory;
import dev.sortie.internal.engine.workload.User;
import dev.sortie.internal.protocol.CookieJar;
import dev.sortie.internal.protocol.Request;
import java.util.List;
import java.util.Map;

/**
 * An iteration for the rehearsal, in place of the attack's own, which would use up their data and
 * run a user's hooks. It exercises the same parts of the engine: cookies, whole bodies, labels,
 * tags and checks.
 */
record RehearsalIteration(Request request) implements IterationFactory {
  private static final List<String> COOKIES =
      List.of("a=1; Path=/; Expires=Fri, 01 Jan 2100 00:00:00 GMT", "b=2; Max-Age=60; HttpOnly");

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

  @Override
  public Iteration begin(long seq, User user) {
    CookieJar cookies = new CookieJar();
    cookies.store(request.url, COOKIES, System.currentTimeMillis());
    user.cookies = cookies.copy();
    return new Iteration() {
      @Override
      public Request next() {
        return request;
      }

      @Override
      public boolean needsBody() {
        return seq % 2 == 0;
      }

      @Override
      public Hit judge(Hit hit) {
        return hit.toBuilder()
            .label("visit")
            .tags(Map.of("a", "b"))
            .checks(Map.of("c", true))
            .build();
      }

      @Override
      public boolean hasNext() {
        return false;
      }

      @Override
      public long pauseNanos() {
        return 0;
      }
    };
  }
}
