package dev.sortie.internal.launch.rehearsal;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.sortie.internal.codec.Encoder;
import dev.sortie.internal.codec.EncodingSink;
import dev.sortie.internal.engine.Engine;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.protocol.Clock;
import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.net.Network;
import dev.sortie.internal.sink.ConsumerSink;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import dev.sortie.internal.text.Url;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import io.netty.channel.ChannelException;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.security.GeneralSecurityException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A cold JVM spends 100 ms and more on its first request, and would record that as the server's
 * latency. So each path that an attack is about to use is first run against a {@link WarmupServer},
 * never against a target, once in the life of the process.
 */
public final class Warmup {
  /** Enough calls for the first compiler to take the hot methods up, which takes 200. */
  private static final int REQUESTS = 750;

  /** A tunnel is made once for each connection, so it is enough that its classes are loaded. */
  private static final int TUNNEL_REQUESTS = 30;

  private static final int WORKERS = 8;

  /** A busy machine gets less of a warm-up rather than a long wait. */
  private static final long MAX_NANOS = 1_000_000_000;

  private static final Set<String> WARM = new HashSet<>();

  private Warmup() {}

  /** Forwards to the method that takes sinks. */
  public static void run(
      Settings settings, Network network, boolean plain, @Nullable Supplier<Encoder> encoders) {
    run(
        settings,
        network,
        plain,
        List.of(
            encoders == null
                ? new ConsumerSink(Detail.WHOLE, hit -> {})
                : new EncodingSink(encoders, OutputStream.nullOutputStream())));
  }

  /**
   * Warms what the origins that a network has been prepared for will need.
   *
   * @param plain whether the attack sends its targets as they are
   * @param sinks those of the attack, of which only throw-away parts are given hits
   */
  public static synchronized void run(
      Settings settings, Network network, boolean plain, List<HitSink> sinks) {
    if (network.readsStreams() && WARM.add("streams")) {
      StreamWarmup.run();
    }
    network.streamCodings().forEach(StreamWarmup::load);
    Set<String> schemes = network.schemes();
    String path =
        schemes
            + " "
            + network.transport()
            + " "
            + plain
            + network.tunnels()
            + network.resolvesNames()
            + settings.h2c
            + settings.http2
            + settings.http3
            + sinks.stream().map(StandInSink::codeOf).toList();
    if (schemes.isEmpty() || !WARM.add(path)) {
      return;
    }
    try (WarmupServer server = new WarmupServer(network.transport())) {
      for (String scheme : network.tunnels()) {
        tunnel(scheme, basic(settings, network), server);
      }
      Settings.Builder own = basic(settings, network);
      own.h2c = settings.h2c;
      own.http2 = settings.http2;
      own.sessionTickets = settings.sessionTickets;
      own.insecure = settings.insecure;
      own.http3 = settings.http3;
      own.webSocketReplies = settings.webSocketReplies;
      if (network.resolvesNames()) {
        own.resolvers = List.of(server.nameServer());
        own.family = StandardProtocolFamily.INET;
      }
      List<Target> targets = new ArrayList<>();
      String host = network.resolvesNames() ? WarmupServer.NAME : "127.0.0.1";
      for (String scheme : schemes) {
        Url url = Url.parse(scheme + "://" + host);
        if (url.isSecure()) {
          own.rootCertificates = List.of(server.certificate());
        }
        targets.addAll(targets(url, settings, server));
      }
      Targets all = Targets.of(targets);
      Settings built = own.build();
      attack(
          built,
          plain
              ? Workload.of(all, built)
              : Workload.of(all, target -> new WarmupIteration(new Request(target, built))),
          REQUESTS,
          sinks.stream().<HitSink>map(StandInSink::new).toList());
    } catch (IOException | UncheckedIOException | GeneralSecurityException | ChannelException e) {
      // Where loopback is closed to it, the attack starts cold, and its lag says so.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    // What start-up left behind would otherwise be copied in the attack's first pauses.
    if (Boolean.getBoolean("sortie.ownsProcess")) {
      System.gc();
    }
  }

  private static Settings.Builder basic(Settings settings, Network network) {
    Settings.Builder own = new Settings.Builder();
    own.name = settings.name;
    own.transport = network.transport().toString();
    own.threads = 1;
    own.maxWorkers = WORKERS;
    own.timeoutNanos = MAX_NANOS;
    own.maxBody = settings.maxBody;
    return own;
  }

  private static void tunnel(String scheme, Settings.Builder own, WarmupServer server)
      throws IOException, InterruptedException {
    int port = server.listenAsProxy(!scheme.equals("http"));
    String address = Origin.address("127.0.0.1", port);
    own.proxy = scheme + "://warm:up@" + address;
    // With a destination of its own, even a plain request is tunnelled.
    own.connectTo = Map.of(address, List.of(InetSocketAddress.createUnresolved("127.0.0.1", port)));
    Settings built = own.build();
    attack(
        built,
        Workload.of(Targets.of(Target.get("http://" + address)), built),
        TUNNEL_REQUESTS,
        List.of());
  }

  private static List<Target> targets(Url url, Settings settings, WarmupServer server)
      throws IOException {
    boolean secure = url.isSecure();
    if (settings.http3) {
      return List.of(Target.get(url + ":" + server.listenForQuic()));
    } else if (url.isGrpc()) {
      return List.of(Target.of("POST", url + ":" + server.listen(url, true) + "/warm.Up/Call"));
    } else if (url.isWebSocket()) {
      return List.of(
          Target.get(url + ":" + server.listen(url, false)).withBody("warm".getBytes(US_ASCII)));
    }
    List<Target> targets = new ArrayList<>();
    if (secure ? settings.http2 : settings.h2c) {
      targets.add(Target.get(url + ":" + server.listen(url, true)));
    }
    if (secure || !settings.h2c) {
      targets.add(Target.get(url + ":" + server.listen(url, false)));
    }
    return targets;
  }

  private static void attack(
      Settings settings, Workload workload, int requests, List<HitSink> sinks)
      throws InterruptedException {
    Schedule schedule =
        Schedule.of(Pacer.constant(Rate.perSecond(20_000))).endingAt(MAX_NANOS).limitedTo(requests);
    new Engine(
            settings, new Network(settings), Clock.SYSTEM, workload, schedule, sinks, warning -> {})
        .run();
  }
}
