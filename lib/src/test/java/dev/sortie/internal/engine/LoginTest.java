package dev.sortie.internal.engine;

import static dev.sortie.internal.engine.Simulation.MILLI;
import static dev.sortie.internal.engine.Simulation.SECOND;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import dev.sortie.hit.Hit;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Log-ins on the hand-moved clock, against a server whose tokens last ten seconds. */
class LoginTest {
  private static final String WORK = "[{steps: [{url: '/work/{{token}}'}]}]";

  private final Simulation simulation = new Simulation();
  private final List<Long> issued = new ArrayList<>();
  private long downUntil;
  private boolean refusesAll;

  private List<Hit> run(String keys, String flags) {
    simulation.top =
        "login: {steps: [{url: /token, extract: {token: $.token, expires_in: $.expires_in}}], "
            + keys
            + "}";
    simulation.server = (seq, now) -> now + 50 * MILLI;
    simulation.responder =
        request -> {
          long now = simulation.nanoTime();
          if (!request.url.path().equals("/token")) {
            return !refusesAll
                    && now
                            - issued.get(
                                Integer.parseInt(request.url.path().substring("/work/".length())))
                        < 10 * SECOND
                ? "200 "
                : "401 ";
          } else if (now < downUntil) {
            return "503 ";
          }
          issued.add(now);
          return "200 {\"expires_in\":10,\"token\":" + (issued.size() - 1) + "}";
        };
    return simulation.run(flags, WORK);
  }

  private static List<Hit> logins(List<Hit> hits) {
    return hits.stream().filter(hit -> hit.tags().equals(Map.of("phase", "login"))).toList();
  }

  @Test
  void eachUserLogsInOnce() {
    List<Hit> hits = run("", "users=3 requests=30");

    assertThat(logins(hits)).map(Hit::label).containsExactly("login", "login", "login");
    assertThat(hits).hasSize(33).allMatch(Hit::succeeded);
    assertThat(Simulation.shortfalls(hits)).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(strings = {"10s", "expires_in", "'{{expires_in}}'"})
  void aPoolIsRenewedBeforeItExpiresWithoutAStampedeOrAWait(String lifetime) {
    List<Hit> hits = run("sessions: 4, renew-after: " + lifetime, "rate=400 duration=25s");

    assertThat(hits).allMatch(Hit::succeeded).allMatch(hit -> hit.lag().toMillis() == 0);
    assertThat(logins(hits)).hasSizeBetween(12, 16);
    assertThat(issued.subList(4, 8).get(3) - issued.get(4))
        .as("they drift apart")
        .isGreaterThan(20 * MILLI);
    assertThat(
            hits.stream()
                .filter(
                    hit ->
                        hit.step() == 1
                            && Simulation.millis(hit) > 200
                            && Simulation.millis(hit) > hit.seq() * 2.5 + 1))
        .hasSizeLessThanOrEqualTo(12);
    assertThat(Simulation.shortfalls(hits)).isEmpty();
  }

  @Test
  void refusalsRenewASessionOnceAndTheirStepsAreSentAgain() {
    List<Hit> hits = run("sessions: 1, renew-on: 401", "rate=100 duration=15s");

    assertThat(logins(hits)).hasSize(2);
    assertThat(hits)
        .filteredOn(hit -> hit.code() == 401)
        .hasSizeBetween(1, 6)
        .noneMatch(Hit::succeeded);
    assertThat(hits).filteredOn(hit -> hit.iteration().equals("completed")).hasSize(1500);
  }

  @Test
  void aRedirectThatCouldNeverRenewIsRefused() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> run("renew-on: 302", "requests=1"))
        .withMessageContaining("redirects: 0");
  }

  @Test
  void aLongWaitForALoginIsSaid() {
    simulation.top = "login: {steps: [{url: /token}], sessions: 1}";
    simulation.server = (seq, now) -> now + SECOND;
    simulation.run("rate=10 requests=9", "[{steps: [{url: /a}]}]");
    assertThat(simulation.warnings)
        .singleElement()
        .asString()
        .contains("waited over 500ms for a log-in");
  }

  @Test
  void aServerThatRefusesEveryTokenCausesFewLogins() {
    refusesAll = true;

    assertThat(logins(run("sessions: 1, renew-on: 401", "rate=100 duration=15s")))
        .hasSizeBetween(2, 12);
  }

  @ParameterizedTest
  @ValueSource(strings = {"rate=100", "users=1"})
  void aFailedLoginShowsBacksOffAndRecovers(String load) {
    downUntil = 6 * SECOND;
    List<Hit> hits = run("sessions: 1, renew-after: 10s", load + " duration=20s");

    assertThat(logins(hits)).filteredOn(hit -> !hit.succeeded()).hasSizeBetween(3, 6);
    assertThat(hits)
        .filteredOn(hit -> hit.iteration().equals("failed"))
        .isNotEmpty()
        .allMatch(
            hit -> hit.error().equals("not sent: the log-in failed: 503 Service Unavailable"));
    assertThat(
            hits.stream()
                .filter(
                    hit -> hit.iteration().equals("completed") && Simulation.millis(hit) < 15_000))
        .isNotEmpty();
  }
}
