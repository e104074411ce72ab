package dev.sortie.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.testing.RawServer;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What a recording gives a journey. Single quotes stand for double ones, and ticks for escaped
 * ones.
 */
class JourneyImportTest {
  @TempDir private Path folder;

  private static Imported imported(String flag, String... entries) {
    String har = "{'log':{'entries':[" + String.join(",", entries) + "]}}";
    return Imported.of(har.replace('\'', '"').replace("`", "\\\""), flag);
  }

  private static String entry(String method, String path, String json) {
    return "{'request':{'method':'%s','url':'URL%s'},'response':{'status':200,'content':{'text':'%s'}}}"
        .formatted(method, path, json);
  }

  @Test
  void aShortIdIsLinkedWhereItIsASegmentAndNamedElsewhere() throws IOException {
    Imported imported =
        imported(
            "-journey",
            entry("GET", "/api/1/me", "{`id`:82,`pages`:3,`api_id`:1}"),
            entry("POST", "/api/1/orders", "{`total`:82,`id`:82}"),
            entry("GET", "/api/1/orders/82/page/3?order_id=82&size=82", "{}"));
    RawServer.Script server =
        (request, peer) ->
            peer.respond("200 OK", request.path().endsWith("me") ? "{\"id\":5}" : "{\"id\":90}");

    assertThat(imported.sent(folder, 1, server).get(2).path())
        .isEqualTo("/api/1/orders/90/page/3?order_id=82&size=82");
    assertThat(imported.notices())
        .filteredOn(notice -> notice.contains("stays fixed"))
        .satisfiesExactly(
            page ->
                assertThat(page).contains("entry 3", "3 stays fixed, though $.pages of entry 1"),
            order -> assertThat(order).contains("82 stays fixed, though $.id of entry 2"));
  }

  @Test
  void aCookieThatCouldBeASessionsBecomesAVariableWhateverItsName() {
    Imported imported =
        imported(
            "-journey",
            "{'request':{'url':'URL/','headers':[{'name':'cookie','value':'PHPSESSID=f3a9c1d07be2; lang=en'},"
                + "{'name':'cookie','value':'user=ann7C1893456; _ga=GA1.2.345678'}]},'response':{'status':200}}");

    assertThat(imported.plan())
        .contains(
            "PHPSESSID={{env COOKIE_PHPSESSID}}; lang=en; user={{env COOKIE_USER}}; _ga=GA1.2.345678");
  }

  @ParameterizedTest
  @ValueSource(strings = {"-journey", "-to=plan"})
  void whatCameFromTheCacheIsLeftOutAndCounted(String flag) {
    Imported imported =
        imported(
            flag,
            "{'request':{'url':'URL/a'},'response':{'status':200,'_transferSize':90}}",
            "{'request':{'url':'URL/b'},'response':{'status':200,'_transferSize':0}}",
            "{'request':{'url':'URL/c'},'response':{'status':200,'_transferSize':-1}}",
            "{'_fromCache':'disk','request':{'url':'URL/d'},'response':{'status':200}}");

    assertThat(imported.plan()).contains("/a", "/c").doesNotContain("/b", "/d");
    assertThat(imported.said()).contains("from its cache: 2; the first is entry 2");
  }

  @Test
  void pausesOutlastAnyFormOfTimeOrTheirLossIsNamed() {
    String entry =
        "{'startedDateTime':'%s','time':0,'request':{'url':'URL/'},'response':{'status':200}}";

    assertThat(
            imported(
                    "-journey",
                    entry.formatted("2026-01-02T09:15:00.000+0000"),
                    entry.formatted("2026-01-02 10:15:05+01"))
                .plan())
        .contains("think-time: \"5s\"");
    assertThat(
            imported("-journey", entry.formatted("2026-01-02T09:15:00Z"), entry.formatted("Friday"))
                .said())
        .contains("entry 2, 'GET http://127.0.0.1:9/' has no startedDateTime that can be read");
  }

  @Test
  void aSessionInAPathAndSecretsWithinOtherValuesAreHidden() {
    Imported imported =
        imported(
            "-journey",
            "{'request':{'method':'POST','url':'URL/a;jsessionid=LEAK1234/b?c=1&code_verifier=LEAK2',"
                + "'postData':{'text':'{`secret`:{`value`:`LEAK3`,`data`:`LEAK4`}}'}},'response':{'status':200}}");

    assertThat(imported.plan())
        .contains("/a;jsessionid={{env JSESSIONID}}/b?c=1&")
        .doesNotContain("LEAK");
  }
}
