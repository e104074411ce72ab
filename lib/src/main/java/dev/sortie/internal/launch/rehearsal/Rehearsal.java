package dev.sortie.internal.launch.rehearsal;

import dev.sortie.internal.engine.Engine;
import dev.sortie.internal.engine.schedule.Schedule;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.protocol.Clock;
import dev.sortie.internal.protocol.Diversion;
import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Scheme;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.net.Network;
import dev.sortie.internal.sink.HitSink;
import dev.sortie.pacer.Pacer;
import dev.sortie.pacer.Rate;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import io.netty.channel.ChannelException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.StandardProtocolFamily;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A cold JVM spends 100 ms and more on its first request, and would record that as the server's
 * latency. So each path that an attack is about to use is first run against a {@link
 * RehearsalServer}, never against a target, once in the life of the process.
 */
public final class Rehearsal {
  /** A tunnel is made once for each connection, so it is enough that its classes are loaded. */
  private static final int TUNNEL_REQUESTS = 30;

  /** A busy machine gets less of a rehearsal rather than a long wait. */
  private static final long MAX_NANOS = 1_000_000_000;

  private static final Set<String> REHEARSED = new HashSet<>();

  private Rehearsal() {}

  /**
   * Rehearses the code that the requests which a network has been prepared for will need.
   *
   * @param schedule that of the attack, since a light load needs less of a rehearsal
   * @param plain whether the attack sends its targets as they are
   * @param sinks those of the attack, of which only throw-away parts are given hits
   */
  public static synchronized void run(
      Network network, Schedule schedule, boolean plain, List<HitSink> sinks) {
    Settings settings = network.settings();
    if (network.readsStreams() && REHEARSED.add("streams")) {
      StreamRehearsal.run();
    }
    network.streamCodings().forEach(StreamRehearsal::load);
    Set<Scheme> schemes = network.schemes();
    Extent extent = Extent.of(schedule, schemes.equals(Set.of(Scheme.HTTP)) && !settings.h2c);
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
    if (schemes.isEmpty()
        || REHEARSED.contains(path + Extent.INTENSE)
        || REHEARSED.contains(path + Extent.FULL)
        || REHEARSED.contains(path + Extent.MEDIUM)
        || !REHEARSED.add(path + extent)) {
      return;
    }
    try (RehearsalServer server =
        new RehearsalServer(network.transport(), network.resolvesNames(), extent)) {
      for (String scheme : network.tunnels()) {
        tunnel(scheme, basic(network, extent), server);
      }
      Settings.Builder own = basic(network, extent);

      own.sessionTickets = settings.sessionTickets;
      own.insecure = settings.insecure;

      if (network.resolvesNames()) {
        own.resolvers = List.of(server.nameServer());
        own.family = StandardProtocolFamily.INET;
      }
      List<Target> targets = new ArrayList<>();
      for (Scheme scheme : schemes) {
        targets.addAll(network.protocol(scheme).rehearse(server, own));
      }
      own.rootCertificates = server.certificates();
      Targets all = Targets.of(targets);
      Settings built = own.build();
      attack(
          new Network(built, server.transport),
          plain
              ? Workload.of(all, built)
              : Workload.of(all, target -> new RehearsalIteration(new Request(target, built))),
          extent.requests,
          sinks.stream().<HitSink>map(StandInSink::new).toList());
    } catch (IOException | UncheckedIOException | ChannelException e) {
      // Where loopback is closed to it, the attack starts cold, and its lag says so.
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    // What start-up left behind would otherwise be copied in the attack's first pauses.
    if (Boolean.getBoolean("sortie.ownsProcess")) {
      System.gc();
    }
  }

  private static Settings.Builder basic(Network network, Extent extent) {
    Settings settings = network.settings();
    Settings.Builder own = new Settings.Builder();
    own.name = settings.name;

    own.threads = 1;
    own.maxWorkers = extent.workers;
    own.timeoutNanos = MAX_NANOS;
    own.maxBody = settings.maxBody;
    return own;
  }

  private static void tunnel(String scheme, Settings.Builder own, RehearsalServer server)
      throws IOException, InterruptedException {
    int port = server.listenAsProxy(!scheme.equals("http"));
    String address = Origin.address("127.0.0.1", port);
    own.proxy = scheme + "://warm:up@" + address;
    // With a destination of its own, even a plain request is tunnelled.
    InetSocketAddress itself = InetSocketAddress.createUnresolved("127.0.0.1", port);
    own.connectTo = List.of(new Diversion(itself, List.of(itself)));
    Settings built = own.build();
    attack(
        new Network(built, server.transport),
        Workload.of(Targets.of(Target.get("http://" + address)), built),
        TUNNEL_REQUESTS,
        List.of());
  }

  private static void attack(Network network, Workload workload, int requests, List<HitSink> sinks)
      throws InterruptedException {
    Schedule schedule =
        Schedule.of(Pacer.constant(Rate.perSecond(20_000))).endingAt(MAX_NANOS).limitedTo(requests);
    new Engine(network.settings(), network, Clock.SYSTEM, workload, schedule, sinks, warning -> {})
        .run();
  }
}
