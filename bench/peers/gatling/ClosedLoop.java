import static io.gatling.javaapi.core.CoreDsl.atOnceUsers;
import static io.gatling.javaapi.core.CoreDsl.scenario;
import static io.gatling.javaapi.http.HttpDsl.http;

import io.gatling.app.Gatling;
import io.gatling.javaapi.core.Simulation;
import java.util.prefs.Preferences;

/** Users that each keep one connection, and send a request as soon as the last is answered. */
public class ClosedLoop extends Simulation {
  public ClosedLoop() {
    // No warm-up request, and none of a browser's work. With no check on it, the body is dropped.
    var protocol = http.disableWarmUp().disableCaching().disableFollowRedirect().disableAutoReferer().disableUrlEncoding();
    var loop = scenario("loop").during(Long.getLong("seconds")).on(http("get").get(System.getProperty("url")));
    setUp(loop.injectOpen(atOnceUsers(Integer.getInteger("connections")))).protocols(protocol);
  }

  /**
   * Starts Gatling without its update check. That has no setting, but is skipped until the last
   * check, whose time is a preference, has grown old. See LatestGatlingRelease.load in its source.
   */
  public static void main(String[] args) {
    var lastCheck = Preferences.userRoot().node("/io/gatling/latestVersion");
    lastCheck.putBoolean("lastCheckSuccess", false);
    lastCheck.putLong("lastCheckTimestamp", Long.MAX_VALUE);
    Gatling.main(args);
  }
}
