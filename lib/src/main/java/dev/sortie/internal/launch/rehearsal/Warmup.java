package dev.sortie.internal.launch.rehearsal;

import dev.sortie.internal.codec.Encoder;
import dev.sortie.internal.codec.EncodingSink;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.protocol.net.Network;
import dev.sortie.internal.sink.ConsumerSink;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import java.io.OutputStream;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Forwards to {@link Rehearsal}. */
public final class Warmup {
  private Warmup() {}

  /** Forwards to {@link Rehearsal#run}. */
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

  /** Forwards to {@link Rehearsal#run}. */
  public static void run(Settings settings, Network network, boolean plain, List<HitSink> sinks) {
    Rehearsal.run(network, plain, sinks);
  }
}
