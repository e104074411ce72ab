package dev.sortie.internal.protocol.http1;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.EncodingSink;
import dev.sortie.internal.codec.JsonEncoder;
import dev.sortie.internal.engine.Engine;
import dev.sortie.internal.engine.workload.Workload;
import dev.sortie.internal.figure.Summary;
import dev.sortie.internal.figure.SummaryOptions;
import dev.sortie.internal.launch.LoadShape;
import dev.sortie.internal.option.LoadOptions;
import dev.sortie.internal.option.OptionValues;
import dev.sortie.internal.option.RequestRate;
import dev.sortie.internal.protocol.Arrivals;
import dev.sortie.internal.protocol.BadResponse;
import dev.sortie.internal.protocol.Call;
import dev.sortie.internal.protocol.Clock;
import dev.sortie.internal.protocol.Connection;
import dev.sortie.internal.protocol.ConnectionListener;
import dev.sortie.internal.protocol.Connector;
import dev.sortie.internal.protocol.IoLoop;
import dev.sortie.internal.protocol.Origin;
import dev.sortie.internal.protocol.Protocols;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.Settings;
import dev.sortie.internal.sink.Detail;
import dev.sortie.internal.sink.HitSink;
import dev.sortie.target.Target;
import dev.sortie.target.Targets;
import java.io.OutputStream;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Counts the bytes that a loop allocates for each request, from its due time through HTTP/1.1's
 * parser to a sink. The network is in memory, and allocates nothing itself.
 */
class AllocationTest {
  /** The least of several stretches counts, since the first requests make what later ones reuse. */
  private static final int STRETCH = 15_000;

  private static final long REQUESTS = 5 * STRETCH + 1;
  private static final long POLL_NANOS = 100_000;

  /** The smallest object takes 16 bytes. What is allocated for each batch is shared by its hits. */
  private static final int MOST_BYTES_TO_ENCODE = 8;

  /**
   * A summary's part also notes two or three times of each hit in arrays, which double as they
   * grow.
   */
  private static final int MOST_BYTES_TO_SUM_UP = 80;

  /** No two responses in a row have the same head or the same length. */
  private static final byte[][] RESPONSES =
      Stream.of(
              "HTTP/1.1 200 OK\r\nETag: a\r\nContent-Length: 2000\r\n\r\n" + "x".repeat(2000),
              "HTTP/1.1 201 Created\r\nconnection: keep-alive\r\nTransfer-Encoding: chunked\r\n\r\n2\r\nhi\r\n1\r\n!\r\n0\r\n\r\n",
              "HTTP/1.1 204 No Content\r\nSet-Cookie: a=1\r\nSet-Cookie: b=2\r\n\r\n")
          .map(text -> text.getBytes(US_ASCII))
          .toArray(byte[][]::new);

  @ParameterizedTest
  @ValueSource(strings = {"0", "200000"})
  void encodingEveryHitWholeAllocatesNothing(String rate) throws InterruptedException {
    Network network = new Network();

    EncodingSink sink = new EncodingSink(JsonEncoder::new, OutputStream.nullOutputStream());

    assertThat(network.bytesForEachRequest(rate, sink)).isLessThan(MOST_BYTES_TO_ENCODE);
  }

  @ParameterizedTest
  @ValueSource(strings = {"0", "200000"})
  void summingUpAllocatesOnlyRoomForTheTimes(String rate) throws InterruptedException {
    Summary summary = new Summary(new SummaryOptions());
    HitSink sink =
        new HitSink() {
          @Override
          public Detail needs() {
            return Detail.FIGURES;
          }

          @Override
          public void add(Hit hit) {
            summary.add(hit);
          }

          @Override
          public Part part() {
            return new Part() {
              private Summary part = summary.newPart();

              @Override
              public void add(Hit hit) {
                part.add(hit);
              }

              @Override
              public void commit() {
                summary.addAll(part);
                part = summary.newPart();
              }
            };
          }
        };

    assertThat(new Network().bytesForEachRequest(rate, sink)).isLessThan(MOST_BYTES_TO_SUM_UP);
    assertThat(summary.total.statusCodes()).containsOnlyKeys(200, 201, 204);
    assertThat(summary.total.successes()).isEqualTo(REQUESTS);
  }

  /** Answers every request at the next poll, and has a clock that only polls move. */
  private static final class Network implements Protocols, Clock, IoLoop, Connector {
    private final Arrivals arrivals = new Arrivals();
    private final com.sun.management.ThreadMXBean threads =
        (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
    private final ResponseHead head = new ResponseHead();
    private final List<Line> lines = new ArrayList<>();
    private final Thread owner = Thread.currentThread();
    private volatile long now;
    private long allocated;
    private long leastAllocated;

    private final class Line implements Connection {
      final ResponseParser parser = new ResponseParser(head);
      Call call;

      @Override
      public int capacity() {
        return 1;
      }

      @Override
      public void send(Call next) {
        call = next;
        if (next.seq() % STRETCH == 0) {
          long total = threads.getCurrentThreadAllocatedBytes();
          leastAllocated =
              next.seq() == 0 ? Long.MAX_VALUE : Math.min(leastAllocated, total - allocated);
          allocated = total;
        }
      }

      void answer() throws BadResponse {
        Call answered = call;
        call = null;
        byte[] response = RESPONSES[(int) (answered.seq() % RESPONSES.length)];
        parser.begin(false, false);
        answered.firstByte(now);
        answered.readAt(now);
        parser.parse(response, 0, response.length, answered);
        answered.complete(now);
      }

      @Override
      public void abort(Call given) {
        call = null;
      }

      @Override
      public void close() {}
    }

    long bytesForEachRequest(String rate, HitSink sink) throws InterruptedException {
      Settings.Builder settings = new Settings.Builder();
      settings.threads = 1;
      Settings built = settings.build();
      OptionValues load =
          OptionValues.NONE
              .with(LoadOptions.RATE, RequestRate.parse(rate))
              .with(LoadOptions.REQUESTS, REQUESTS);
      new Engine(
              built,
              this,
              this,
              Workload.of(Targets.of(Target.get("http://localhost/")), built),
              new LoadShape(load, built, Map.of()).schedule(),
              List.of(sink),
              warning -> {})
          .run();
      return leastAllocated / STRETCH;
    }

    @Override
    public int poll(long timeoutNanos) {
      // On this clock the loop would outrun the sinks' thread, and need ever more batches.
      while (owner.getState() != Thread.State.WAITING) {
        Thread.yield();
      }
      now += POLL_NANOS;
      int handled = 0;
      for (int i = 0; i < lines.size(); i++) {
        try {
          if (lines.get(i).call != null) {
            lines.get(i).answer();
            handled++;
          }
        } catch (BadResponse e) {
          throw new AssertionError(e);
        }
      }
      return handled;
    }

    @Override
    public void connect(Origin origin, ConnectionListener listener) {
      lines.add(new Line());
      listener.opened(lines.get(lines.size() - 1));
    }

    @Override
    public long nanoTime() {
      return now;
    }

    @Override
    public long unixNanos() {
      return 1_800_000_000_000_000_000L + now;
    }

    @Override
    public IoLoop openLoop() {
      return this;
    }

    @Override
    public Arrivals arrivals() {
      return arrivals;
    }

    @Override
    public Connector connector() {
      return this;
    }

    @Override
    public int expectedCapacity(Origin origin) {
      return 1;
    }

    @Override
    public int addresses(Origin origin) {
      return 1;
    }

    @Override
    public boolean hasConnections() {
      return false;
    }

    @Override
    public boolean execute(Runnable task) {
      return false;
    }

    @Override
    public void prepare(Request request) {}

    @Override
    public void encode(Request request) {}

    @Override
    public void setSaturated(boolean saturated) {}

    @Override
    public void runQueuedTasks() {}

    @Override
    public void close() {}
  }
}
