package dev.sortie.attack;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Model.OptionSpec;

/**
 * The flags of {@code attack} and their help. Each but curl's and -debug is also a key of a plan,
 * and {@link dev.sortie.Plan} gives it its meaning.
 */
final class AttackFlags {
  /** Their order matters, so they go to a plan together. */
  static final List<String> CURL =
      List.of("-X", "-d", "-data-raw", "-data-binary", "-json", "-F", "-u", "-b", "-A");

  private final Map<String, List<OptionSpec>> groups = new LinkedHashMap<>();

  AttackFlags() {
    add("Load", load());
    add("Targets", target());
    add("As in curl", curl());
    add("The shape of the load", shape());
    add("Steering and replaying", outside());
    add("Users", user());
    add("Streamed responses", streams());
    add("Templates", template());
    add("Plans", plan());
    add("Stopping early, with exit code 3", stop());
    add("Output", output());
    add("HTTP", http());
    add("HTTP/3, WebSocket (ws://, wss://) and gRPC (grpc://, grpcs://)", protocol());
    add("Connections", connection());
    add("TLS", tls());
    add("Addresses, DNS and proxies", route());
    add("Many machines", shard());
    add("Prometheus and OpenTelemetry", telemetry());
  }

  private void add(String heading, List<OptionSpec.Builder> flags) {
    groups.put(heading, flags.stream().map(OptionSpec.Builder::build).toList());
  }

  /** The flags under each heading of the help. */
  Map<String, List<OptionSpec>> groups() {
    return groups;
  }

  /**
   * The flags that the command line gave, without their dashes. Of one that is not repeatable, the
   * last value counts.
   */
  Map<String, List<String>> given() {
    Map<String, List<String>> given = new LinkedHashMap<>();
    for (OptionSpec flag : groups.values().stream().flatMap(List::stream).toList()) {
      List<String> values = flag.originalStringValues();
      if (!values.isEmpty() && !CURL.contains(flag.longestName())) {
        given.put(
            flag.longestName().substring(1),
            flag.isMultiValue() ? values : List.of(values.get(values.size() - 1)));
      }
    }
    return given;
  }

  private static OptionSpec.Builder toggle(String name, String help) {
    return OptionSpec.builder(name).type(boolean.class).description(help);
  }

  private static OptionSpec.Builder one(String name, String label, String help) {
    return OptionSpec.builder(name).type(String.class).paramLabel(label).description(help);
  }

  private static OptionSpec.Builder many(String name, String label, String help) {
    return one(name, label, help).type(List.class).auxiliaryTypes(String.class);
  }

  private static List<OptionSpec.Builder> load() {
    return List.of(
        one("-rate", "RATE", "Requests a second, or 10/500ms; 0 for a closed loop (default 50).")
            .order(1),
        one("-duration", "DURATION", "How long to send; 0 until interrupted (default 0).").order(2),
        one("-requests", "N", "Stop after so many requests, or iterations of a plan."),
        one(
            "-warmup",
            "DURATION",
            "First send for so long at the starting level, as a stage that reports leave out."),
        one("-workers", "N", "Requests in flight at -rate=0 (default 10)."),
        one(
            "-max-workers",
            "N",
            "The most requests in flight, which also sizes -rate=0 (default 0, no limit)."));
  }

  private static List<OptionSpec.Builder> target() {
    return List.of(
        one(
                "-targets",
                "FILE",
                "The targets, taken round-robin (default stdin, unless URLs are given).")
            .order(3),
        one(
            "-method",
            "METHOD",
            "The method for URLs given as arguments (default GET, or POST with -body)."),
        one("-format", "FORMAT", "http or json (default http).")
            .completionCandidates(List.of("http", "json")),
        toggle("-lazy", "Read targets as needed, send each once, and end with the input."),
        many("-header", "'NAME: VALUE'", "Add a header to every target; repeatable.")
            .names("-header", "-H")
            .order(5),
        one("-body", "FILE", "The body of targets that have none."),
        one("-base-url", "URL", "What the relative URLs of a plan or a log are joined to."),
        many(
            "-expect",
            "STATUSES",
            "The statuses that count as success, as in 200,404 or 2xx (default 200-399)."));
  }

  private static List<OptionSpec.Builder> curl() {
    return List.of(
        one("-X", "METHOD", "The method (default GET, or POST with a body).").order(6),
        many(
                "-d",
                "DATA",
                "A form's body, or @FILE without its line breaks; repeats are joined by &.")
            .order(7),
        many("-data-raw", "DATA", "The same, but @ has no meaning."),
        many("-data-binary", "DATA", "The same, but @FILE goes as it is."),
        many("-json", "DATA", "A JSON body, or @FILE, with Content-Type and Accept.").order(8),
        many("-F", "NAME=VALUE", "A part of a multipart form; NAME=@FILE uploads a file."),
        one("-u", "USER:PASSWORD", "Basic authentication. The password is a secret."),
        many("-b", "COOKIES", "Cookies as 'a=1; b=2', or a file that curl's -c wrote."),
        one("-A", "TEXT", "The User-Agent."));
  }

  private static List<OptionSpec.Builder> outside() {
    return List.of(
        one(
            "-rate-from",
            "FILE",
            "Follow the rates that this file, named pipe or stdin gives, one a line; 0 pauses."),
        many(
            "-replay",
            "LOG",
            "Send an access log's requests at their recorded times, to -base-url; repeatable."),
        one("-speed", "N", "Replay so many times as fast (default 1)."),
        many(
            "-replay-methods",
            "LIST",
            "The methods to replay, or all (default GET,HEAD,OPTIONS)."));
  }

  private static List<OptionSpec.Builder> streams() {
    return List.of(
        one(
            "-stream",
            "KIND",
            "Time each response by its events: sse, lines, or llm for a language model."),
        one(
            "-stream-for",
            "DURATION",
            "Leave a stream as a success at this latency; -timeout then holds only until it begins."),
        one("-stream-events", "N", "Leave a stream as a success after so many events."),
        one("-stream-idle", "DURATION", "Fail a stream that has had no event for so long."));
  }

  private static List<OptionSpec.Builder> shape() {
    return List.of(
        many(
            "-stages",
            "STAGE",
            "Ramp to each rate, as in 30s:200,2m:200,30s:0; 1m:=500 is a step, and 1m:500:peak has a name."),
        one("-pace", "PACE", "constant, linear, sine or poisson (default constant).")
            .completionCandidates(List.of("constant", "linear", "sine", "poisson")),
        one("-slope", "N", "linear: what the rate gains each second; may be negative."),
        one("-sine-amp", "RATE", "sine: how far the rate swings either way."),
        one("-sine-period", "DURATION", "sine: the length of one wave."),
        one("-sine-offset", "START", "sine: mean-up, peak, mean-down or trough (default mean-up).")
            .completionCandidates(List.of("mean-up", "peak", "mean-down", "trough")));
  }

  private static List<OptionSpec.Builder> user() {
    return List.of(
        one("-users", "N", "A closed loop of so many users; a rate, if given, is then a cap."),
        many("-user-stages", "STAGE", "Ramp the users, written as -stages are."),
        one("-think-time", "TIME", "A user's pause after each request, as in 1s or 500ms-2s."),
        toggle("-cookies", "Keep cookies for each user (default false, and true in a plan)."));
  }

  private static List<OptionSpec.Builder> template() {
    return List.of(
        toggle(
            "-template",
            "Fill placeholders such as {{uuid}}, {{int 1 9}} and {{data.name}} in the targets."),
        one("-data", "FILE", "CSV or JSON lines for {{data.COLUMN}}."),
        one(
                "-data-order",
                "ORDER",
                "sequential, random, once, or user for a row to each user (default sequential).")
            .completionCandidates(List.of("sequential", "random", "once", "user")),
        many(
            "-data-secret",
            "COLUMN",
            "Hide the values of these columns in hits, as those of {{env NAME}} are."),
        one(
            "-env-file",
            "FILE",
            "NAME=value lines for {{env NAME}}, which override the environment."),
        one("-seed", "N", "Makes random values, think times and -pace=poisson repeatable."));
  }

  private static List<OptionSpec.Builder> plan() {
    return List.of(
        one(
            "-plan",
            "FILE",
            "Flags and scenarios in YAML or TOML; flags here override it. 'sortie init' writes one."),
        many(
            "-scenario",
            "NAME",
            "Run only the scenarios of these names, or of these tags as KEY=VALUE."));
  }

  private static List<OptionSpec.Builder> stop() {
    return List.of(
        many(
            "-stop-on",
            "RULE",
            "Stop when this is true of the recent hits, as in 'error_rate>5%'; repeatable."),
        one("-stop-window", "DURATION", "How recent those hits are (default 10s)."),
        many("-stop-on-status", "CODE", "Stop at the first of these codes, as in 401,403 or 5xx."));
  }

  private static List<OptionSpec.Builder> output() {
    return List.of(
        one("-output", "FILE", "Where to write the hits (default stdout).").order(4),
        one("-encode", "ENCODING", "json, csv, csv-wide, msgpack or gob (default json).")
            .completionCandidates(List.of("json", "csv", "msgpack", "gob", "csv-wide")),
        one("-name", "NAME", "The attack's name, recorded in each hit."),
        one(
            "-max-body",
            "SIZE",
            "How much of each response body to keep; -1 for all (default -1)."),
        many(
            "-redact-header",
            "NAME",
            "Record the values of these response headers as stars, as in Set-Cookie."),
        toggle("-quiet", "Show no progress on the terminal."),
        toggle("-debug", "Send one request, or one iteration, and show both directions.").order(9),
        toggle(
            "-dry-run",
            "Check everything, print the schedule and the first requests, and send nothing."));
  }

  private static List<OptionSpec.Builder> http() {
    return List.of(
        one(
            "-timeout",
            "DURATION",
            "The deadline for each request, waits included; 0 for none (default 30s)."),
        one(
            "-redirects",
            "N",
            "The most redirects to follow; -1 records the redirect itself (default 10)."),
        toggle("-compression", "Ask for gzip, and unpack it after the clock stops (default true)."),
        toggle("-chunked", "Send bodies in chunks, without a length."),
        toggle("-http2", "Offer HTTP/2 to https servers (default true)."),
        toggle("-h2c", "Speak HTTP/2 to http servers, by prior knowledge."),
        one(
            "-max-streams",
            "N",
            "The most requests at once on an HTTP/2 or HTTP/3 connection (default 0, the server's limit)."));
  }

  private static List<OptionSpec.Builder> protocol() {
    return List.of(
        toggle("-http3", "Speak HTTP/3 over QUIC, with no fallback."),
        toggle(
            "-ws-reply",
            "Wait for each message's reply; false ends its hit at the write (default true)."),
        toggle(
            "-ws-greeting",
            "The server speaks first; wait for that before a socket's first message."),
        many(
            "-proto-set",
            "FILE",
            "Descriptors from protoc --include_imports -o, for JSON bodies without reflection; repeatable."));
  }

  private static List<OptionSpec.Builder> connection() {
    return List.of(
        toggle("-keepalive", "Reuse connections (default true)."),
        one("-connections", "N", "The most idle connections kept to a host (default 10000)."),
        one("-max-connections", "N", "The most open connections to a host (default 0, no limit)."),
        one("-connect-timeout", "DURATION", "A deadline for opening a connection, TLS included."),
        one(
            "-max-connection-age",
            "DURATION",
            "Replace connections at this age, so that load can move."),
        one("-transport", "NAME", "auto, io_uring, epoll, kqueue or nio (default auto)."));
  }

  private static List<OptionSpec.Builder> tls() {
    return List.of(
        toggle("-insecure", "Verify neither the certificate chain nor the host name.")
            .names("-insecure", "-k"),
        many("-root-certs", "FILES", "PEM certificates to trust in place of the system's."),
        one("-cert", "FILE", "The client's PEM certificate chain."),
        one("-key", "FILE", "Its PEM key, unless that is in the -cert file."),
        toggle("-session-tickets", "Resume TLS sessions."),
        one("-sni", "NAME", "The name to send and verify in place of the URL's host."),
        many("-tls-ciphers", "NAMES", "The cipher suites to offer."));
  }

  private static List<OptionSpec.Builder> route() {
    return List.of(
        many(
            "-connect-to",
            "FROM:TO",
            "Connect elsewhere: host:port:host:port, or host:port=to1,to2; repeatable."),
        one("-unix-socket", "PATH", "Connect to this socket in place of the URL's host."),
        many("-laddr", "IP", "The local address; repeat it for more ports."),
        toggle("-4", "Use only IPv4."),
        toggle("-6", "Use only IPv6."),
        one(
            "-dns-ttl",
            "DURATION",
            "Look names up again after this long, and leave addresses that are gone; 0 never, -1 for each new connection, with -max-connection-age (default 0)."),
        many(
            "-resolvers", "ADDRESSES", "Name servers, as ip or ip:port, in place of the system's."),
        one(
            "-proxy",
            "URL",
            "An http://, https:// or socks5:// proxy, in place of HTTP_PROXY and HTTPS_PROXY."),
        many("-proxy-header", "'NAME: VALUE'", "Add a header to CONNECT requests; repeatable."));
  }

  private static List<OptionSpec.Builder> shard() {
    return List.of(
        one(
            "-shard",
            "I/N",
            "Send every N-th request from the I-th on, with I from 0; auto/N asks Kubernetes or Slurm for I, and auto asks Slurm for both."),
        one(
            "-start-at",
            "TIME",
            "Wait for this time, in RFC 3339 or Unix seconds; if it has passed, join the schedule."));
  }

  private static List<OptionSpec.Builder> telemetry() {
    return List.of(
        one("-prometheus-addr", "HOST:PORT", "Serve /metrics here while the attack runs."),
        one(
            "-prometheus-linger",
            "DURATION",
            "Keep serving for so long afterwards (default until Prometheus' next scrape, if it has made one)."),
        one("-pushgateway", "URL", "Push the metrics here at intervals, and at the end."),
        one("-push-interval", "DURATION", "How often to push (default 5s)."),
        toggle("-otel", "Trace a share of the requests, over OTLP as the OTEL_* variables say."),
        one("-otel-sample", "SHARE", "That share (default as OTEL_TRACES_SAMPLER says, or 1%)."));
  }
}
