package dev.sortie.internal.launch.rehearsal;

import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.net.Network;
import dev.sortie.internal.sink.HitSink;
import java.util.List;

/** Forwards to {@link Rehearsal}. */
public final class Warmup {
  private Warmup() {}

  /** Forwards to {@link Rehearsal#run}. */
  public static void run(Settings settings, Network network, boolean plain, List<HitSink> sinks) {
    Rehearsal.run(network, plain, sinks);
  }
}
