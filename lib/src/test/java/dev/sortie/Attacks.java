package dev.sortie;

import dev.sortie.hit.Hit;
import dev.sortie.internal.protocol.net.Transport;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.Certificates;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.stream.Stream;

/** Runs short attacks, and returns their hits in the order of their numbers. */
final class Attacks {
  /**
   * The timeout of a request that is meant to time out. It is ample for a busy machine to get the
   * request as far as the point at which it hangs. Requests that must not time out go in another
   * attack.
   */
  static final Duration STALL_TIMEOUT = Duration.ofSeconds(2);

  private Attacks() {}

  static AttackerBuilder builder() {
    return Attacker.builder()
        .proxyEnvironment(Map.of())
        .timeout(Duration.ofSeconds(30))
        .rootCertificates(List.of(Certificates.AUTHORITY.certificate()));
  }

  /** The transports that work here. */
  static Stream<String> transports() {
    return Stream.of("io_uring", "epoll", "kqueue", "nio")
        .filter(
            name -> {
              try {
                return Transport.named(name) != null;
              } catch (IllegalArgumentException e) {
                return false;
              }
            });
  }

  static List<Hit> run(AttackerBuilder builder, Function<Attacker, Attack> attack) {
    List<Hit> hits = new ArrayList<>();
    try (Attacker attacker = builder.build()) {
      attack.apply(attacker).forEach(hits::add);
    }
    hits.sort(Comparator.comparingLong(Hit::seq));
    return hits;
  }

  static Hit once(AttackerBuilder builder, String url) {
    return inTurn(builder, Target.get(url)).get(0);
  }

  /** Sends each target once, each after the response to the one before. */
  static List<Hit> inTurn(AttackerBuilder builder, Target... targets) {
    return run(
        builder.maxWorkers(1),
        attacker ->
            attacker
                .attack(Targets.of(targets), Pacer.closedLoop(), Duration.ZERO)
                .limit(targets.length));
  }

  static List<Hit> closedLoop(
      AttackerBuilder builder, int workers, int requests, Target... targets) {
    return run(
        builder.maxWorkers(workers),
        attacker ->
            attacker
                .attack(Targets.of(targets), Pacer.closedLoop(), Duration.ZERO)
                .limit(requests));
  }

  /** Ends by count, since a pause of the machine at the end of a duration would drop requests. */
  static List<Hit> paced(AttackerBuilder builder, int perSecond, long millis, Target... targets) {
    return run(
        builder,
        attacker ->
            attacker
                .attack(
                    Targets.of(targets), Pacer.constant(Rate.perSecond(perSecond)), Duration.ZERO)
                .limit(perSecond * millis / 1000));
  }

  /** Waits for a condition, for as long as the test's own timeout allows. */
  static void await(BooleanSupplier condition) {
    while (!condition.getAsBoolean()) {
      sleep(10);
    }
  }

  static void sleep(long millis) {
    try {
      Thread.sleep(millis);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }
}
