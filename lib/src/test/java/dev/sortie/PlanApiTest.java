package dev.sortie;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.sortie.hit.Hit;
import dev.sortie.internal.text.Printable;
import dev.sortie.metrics.Metrics;
import dev.sortie.metrics.Threshold;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Plans, scenarios and thresholds from Java. */
class PlanApiTest {
  @TempDir private Path folder;
  private final List<Hit> hits = new ArrayList<>();
  private final List<String> warnings = new ArrayList<>();
  private final Attacker attacker = Attacks.builder().build();
  private RawServer server;

  @BeforeEach
  void start() throws IOException {
    server =
        new RawServer(
            (request, peer) ->
                peer.respond(
                    request.path().equals("/denied") ? "401 No" : "200 OK",
                    "{\"token\":\"tok-"
                        + request.seq()
                        + "-secret\",\"echo\":\""
                        + request.path()
                        + "\"}",
                    "Set-Cookie: sid=cookie-secret"));
  }

  @AfterEach
  void stop() throws IOException {
    attacker.close();
    server.close();
  }

  private Plan plan(String yaml) {
    return Plan.parse(
        "base-url: " + server.url() + "\nrate: 1000\n" + yaml, folder.resolve("plan.yaml"));
  }

  private Outcome run(Plan plan) {
    return attacker.attack(plan).onWarning(warnings::add).run(hits::add);
  }

  @Test
  void aPlansOptionsApplyOnTopOfTheAttackers() {
    Outcome outcome =
        run(
            plan("requests: 3\nname: mine\nmax-body: 2\nquiet: true\nscenarios: [{steps: [{url: /}]}]")
                .with("requests", "5"));
    assertThat(outcome).hasToString("COMPLETED, 5 of 5 sent");
    assertThat(hits)
        .hasSize(5)
        .allMatch(hit -> hit.attack().equals("mine") && hit.body().length == 2);
    assertThat(warnings).containsExactly("only the attack command acts on the plan's quiet");
  }

  @Test
  void aRuleThatStopsTheRunIsInItsOutcomeAndFailsItsThresholds() {
    Plan plan =
        plan(
            "requests: 1000000\nstop-on-status: 401\nthresholds: ['p99{label=a}<1h', budget p50 limit=1h, budget max=0]\nscenarios: [{steps: [{name: a, url: /denied}]}]");
    Metrics metrics = Metrics.forThresholds(plan.thresholds());
    Outcome outcome = attacker.attack(plan).run(metrics::add);
    assertThat(outcome.ending()).isEqualTo(Outcome.Ending.STOPPED_BY_RULE);
    assertThat(outcome.reason()).contains("got status 401");
    assertThat(List.of(outcome.due(), outcome.sent()))
        .containsExactly(1_000_000L, metrics.requests());
    assertThat(plan.thresholds())
        .hasSize(2)
        .noneMatch(rule -> rule.judge(metrics).passed())
        .allMatch(rule -> rule.partial().judge(metrics).passed());
    assertThat(plan.thresholds().get(0).judge(metrics).toString())
        .contains("PASS p99{label=a}<1h", "FAIL complete run: ", "Threshold.partial()");
  }

  @Test
  void groupedMetricsLeaveTheWarmUpOut() {
    Metrics grouped = Metrics.groupedBy("stage");
    Metrics all = new Metrics();
    attacker
        .attack(
            Targets.of(Target.get(server.url())),
            Load.stages(
                    Stage.stepTo(1000, Duration.ofMillis(10)).named("low"),
                    Stage.hold(Duration.ofHours(1)))
                .afterWarmup(Duration.ofMillis(5))
                .limit(30))
        .peek(all::add)
        .run(grouped::add);
    assertThat(List.of(all.requests(), grouped.requests())).containsExactly(35L, 30L);
    assertThat(grouped.groups("stage").entrySet())
        .map(group -> group.getKey() + " " + group.getValue().requests())
        .containsExactly("low 10", "2 20");
    assertThatThrownBy(() -> Threshold.parse("p99{label=a}<1s").judge(all))
        .hasMessageContaining("not grouped by label");
  }

  @Test
  void faultsNameTheirPlace() {
    assertThatThrownBy(() -> run(plan("timeout: soon\nscenarios: [{steps: [{url: /}]}]")))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("plan.yaml: line 3: timeout 'soon'");
    assertThatThrownBy(
            () ->
                attacker.attack(
                    Scenario.named("buy").step(Step.get(server.url() + "{{tokn}}")), Load.users(1)))
        .hasMessageStartingWith("scenario 'buy', step 1: url: '{{tokn}}': unknown name");
    assertThatThrownBy(() -> Plan.load(folder.resolve("absent.yaml")))
        .isInstanceOf(UncheckedIOException.class)
        .hasMessageContaining("no such file");
    assertThatThrownBy(() -> Plan.of().with("rat", "1")).hasMessageContaining("did you mean rate");
    assertThatThrownBy(() -> run(plan("dry-run: true\nscenarios: [{steps: [{url: /}]}]")))
        .hasMessageContaining("Attacker.preview");
    assertThat(server.connections()).isZero();
  }

  @Test
  void whatIsMarkedSecretIsInNoHitAndStillGoesOut() throws IOException {
    Files.writeString(folder.resolve("rows.csv"), "user,password\nann,pass word 1\n");
    Plan plan =
        plan(
            """
    requests: 2
    data: rows.csv
    data-secret: password
    redact-header: set-cookie
    setup: [{url: /setup, extract: {first: {json: $.token, secret: true}}}]
    scenarios:
    - steps:
      - {url: "/login?u={{data.user}}&pw={{data.password}}&f={{first}}", extract: {token: {json: $.token, secret: true}}}
      - url: /use?token={{token}}
    """);
    run(plan);
    assertThat(hits)
        .hasSize(4)
        .allMatch(Hit::succeeded)
        .map(hit -> hit.url() + new String(hit.body(), UTF_8) + hit.headers())
        .noneMatch(text -> text.contains("-secret") || text.contains("word%201"));
    assertThat(hits)
        .map(Hit::url)
        .containsOnly(
            server.url() + "login?u=ann&pw={{data.password}}&f={{first}}",
            server.url() + "use?token={{token}}");
    assertThat(server.requests())
        .map(RawServer.Received::path)
        .contains("/login?u=ann&pw=pass%20word%201&f=tok-0-secret", "/use?token=tok-1-secret");
    assertThat(server.requests().get(1).headers("Cookie")).containsExactly("sid=cookie-secret");
    assertThat(attacker.preview(plan, warnings::add))
        .contains("pw={{data.password}}")
        .doesNotContain("word%201");
  }

  @Test
  void aServersTextCannotReorderALine() {
    assertThat(Printable.of("a\u202eb\u2066 é東 שלום")).isEqualTo("a\\u202eb\\u2066 é東 שלום");
  }
}
