package dev.sortie.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.parallel.ExecutionMode.CONCURRENT;

import com.networknt.schema.InputFormat;
import com.networknt.schema.Schema;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.sortie.command.Shell;
import dev.sortie.command.testing.FakeShell;
import dev.sortie.command.testing.Runs;
import dev.sortie.hit.Hit;
import dev.sortie.testing.RawServer;
import dev.sortie.testing.Samples;
import dev.sortie.testing.Shop;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Plans that init and import write, and a plan that both attack and report read. */
@Execution(CONCURRENT)
class PlanPipelineTest {
  @TempDir private Path folder;
  private final Shop shop = new Shop();
  private RawServer server;

  @BeforeEach
  void start() throws IOException {
    server = new RawServer(shop);
  }

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  private Path save(String name, String text) throws IOException {
    return Files.writeString(
        folder.resolve(name), text.replace("127.0.0.1:8080", "127.0.0.1:" + server.port()));
  }

  private static Schema schema() throws IOException {
    return SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12)
        .getSchema(Files.readString(Samples.ROOT.resolve("docs/plan.schema.json")));
  }

  @ParameterizedTest
  @ValueSource(strings = {"v1.plan.yaml", "v1.plan.toml"})
  void aHundredUsersNeverSendEachOthersCookiesOrTokens(String sample) throws IOException {
    save(
        "accounts.csv",
        IntStream.range(0, 100)
            .mapToObj(i -> "user" + i + "," + Shop.password("user" + i))
            .collect(Collectors.joining("\n", "user,password\n", "\n")));
    Path plan = save(sample, Files.readString(Samples.path(sample)));
    FakeShell shell = FakeShell.given("").run("attack", "-plan", plan, "-max-body=0");
    assertThat(shell.hits())
        .hasSize(1200)
        .allMatch(
            hit ->
                hit.succeeded()
                    && hit.body().length == 0
                    && hit.tags().equals(Map.of("scenario", "buy", "team", "shop")));
    assertThat(shop.violations).isEmpty();
    assertThat(List.of(shop.orders.get(), shop.logouts.get())).containsOnly(300);
    assertThat(
            server.requests().stream()
                .filter(request -> request.line().startsWith("POST /login"))
                .map(request -> new String(request.body(), UTF_8).split("&")[0])
                .distinct())
        .hasSize(100);
    assertThat(
            Runs.squeezed(
                FakeShell.given(shell.out.toByteArray()).run("report", "-plan", plan, "-by=label")))
        .contains(
            "log in 300",
            "own account 300 0 100.00%",
            "PASS error_rate==0%",
            "PASS p99{label=order}<1m");
  }

  @Test
  void initAsksOnATerminalAndWritesAPlanThatRuns() throws IOException {
    Path plan = folder.resolve("new.yaml");
    FakeShell init = FakeShell.given("nonsense\n" + server.url() + "\n40\n100 ms\n\n");
    init.terminals.add(Shell.Stream.IN);
    assertThat(init.run("init", "-output", plan).warnings)
        .anyMatch(line -> line.contains("has no scheme"));
    assertThat(schema().validate(Files.readString(plan), InputFormat.YAML)).isEmpty();
    FakeShell attack = FakeShell.given("").run("attack", "-plan", plan);
    assertThat(attack.requestsDue()).isEqualTo(4);
    assertThat(attack.hitsSoFar()).allMatch(Hit::succeeded);
    FakeShell.given("").run("init", "-output", plan).assertRefused(1, "exists already");
  }

  @ParameterizedTest
  @ValueSource(strings = {"plan", "targets"})
  void aRecordingLosesItsCredentialsAndFoldsItsRepeats(String kind) throws IOException {
    Path har = save("recording.har", "\ufeff" + Files.readString(Samples.path("recording.har")));
    FakeShell imported =
        FakeShell.given("").run("import", "-to", kind, "-filter=127\\.0", "-filter=!\\.png", har);
    Path file = save("imported", imported.out.toString(UTF_8));
    assertThat(imported.warnings)
        .contains("set these variables first: TOKEN, COOKIE, API_KEY, PASSWORD");
    assertThat(file)
        .content()
        .doesNotContain("recorded-", "Sec-Fetch", "authority", "logo", "elsewhere");
    FakeShell shell = FakeShell.given("");
    shell.environment.putAll(
        Map.of("TOKEN", "t", "COOKIE", "c=1", "API_KEY", "k&", "PASSWORD", "p\""));
    (kind.equals("plan")
            ? shell.run("attack", "-plan", file, "-requests=3")
            : shell.run("attack", "-targets", file, "-template", "-format=json", "-requests=3"))
        .text();
    assertThat(server.requests())
        .map(
            request ->
                request.path()
                    + request.headers("Authorization")
                    + request.headers("Cookie")
                    + new String(request.body(), UTF_8))
        .containsExactlyInAnyOrder(
            "/items?api_key=k%26&page=1[Bearer t][c=1]",
            "/items?api_key=k%26&page=1[Bearer t][c=1]",
            "/profile[][]{\"note\":\"{{seq}}\",\"password\":\"p\\\"\"}");
  }
}
