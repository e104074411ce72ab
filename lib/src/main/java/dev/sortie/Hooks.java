package dev.sortie;

import dev.sortie.hit.Hit;
import dev.sortie.internal.engine.workload.Iteration;
import dev.sortie.internal.engine.workload.IterationFactory;
import dev.sortie.internal.engine.workload.User;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.text.Durations;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The targets of an attack with its hooks, and the iterations that call those. */
final class Hooks {
  @Nullable Consumer<Attempt> before;
  @Nullable BiConsumer<Attempt, Hit> after;
  int maxAttempts = 3;

  private final Targets targets;
  private final Settings settings;

  Hooks(Targets targets, Settings settings) {
    this.targets = targets;
    this.settings = settings;
  }

  Workload workload() {
    return before == null && after == null
        ? Workload.of(targets, settings)
        : Workload.of(targets, Hooked::new);
  }

  private final class Hooked implements IterationFactory {
    private final Target target;
    private final Request usual;

    Hooked(Target target) {
      this.target = target;
      usual = new Request(target, settings);
    }

    @Override
    public List<Request> samples() {
      return List.of(usual);
    }

    @Override
    public List<Request> constants() {
      return before == null ? samples() : List.of();
    }

    @Override
    public long bytes() {
      return target.body().length;
    }

    /** A hook may ask for any pause before a retry. */
    @Override
    public long longestPauseNanos() {
      return Durations.LONGEST.toNanos();
    }

    @Override
    public Iteration begin(long seq, User user) {
      return new Iteration() {
        private Attempt attempt = new Attempt(seq, 0, target);

        @Override
        public Request next() throws Unsent {
          attempt = new Attempt(seq, attempt.number() + 1, target);
          if (before != null) {
            before.accept(attempt);
          }
          Request request =
              attempt.target().equals(target) ? usual : new Request(attempt.target(), settings);
          if (attempt.error != null) {
            throw new Unsent(request.method, request.url.shown(), attempt.error);
          }
          return request;
        }

        @Override
        public boolean needsBody() {
          return after != null;
        }

        @Override
        public Hit judge(Hit hit) {
          if (after != null && attempt.error == null) {
            after.accept(attempt, hit);
          }
          Hit.Builder recorded = hit.toBuilder().step(attempt.number() > 1 ? attempt.number() : 0);
          return (attempt.error == null ? recorded : recorded.error(attempt.error)).build();
        }

        @Override
        public boolean hasNext() {
          return attempt.retryNanos >= 0 && attempt.number() < maxAttempts;
        }

        @Override
        public long pauseNanos() {
          return hasNext() ? attempt.retryNanos : 0;
        }
      };
    }
  }
}
