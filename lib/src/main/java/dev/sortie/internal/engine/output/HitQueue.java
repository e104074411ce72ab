package dev.sortie.internal.engine.output;

import dev.sortie.hit.Hit;
import dev.sortie.internal.Limits;
import dev.sortie.internal.codec.Encoder;
import dev.sortie.internal.text.Bytes;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Set;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Carries batches from the loops to the thread that runs the attack. Adding never blocks, so a slow
 * reader stretches no latency; instead the loops take up nothing new while the queue is full.
 */
public final class HitQueue {
  private static final long HEAP = Runtime.getRuntime().maxMemory();
  private static final long FULL_BYTES = Math.min(16 << 20, HEAP / 16);
  private static final long BEHIND_BYTES = FULL_BYTES / 4;
  private static final long OVERFLOW_BYTES =
      Math.min(1 << 30, HEAP < 1L << 29 ? HEAP / 8 : HEAP / 4);

  final HeldHit heldHit = new HeldHit();
  private final Sink sink;

  private record Warning(String text) {}

  private record LoopEnd() {}

  private volatile boolean hasHits;
  private final long maxBody;
  private final BlockingQueue<Object> items = new LinkedBlockingQueue<>();
  private final BlockingQueue<Batch> spare = new ArrayBlockingQueue<>(16);
  private final AtomicLong weight = new AtomicLong();
  private final AtomicLong held = new AtomicLong();
  private final AtomicLong lateFailures = new AtomicLong();
  private final Set<String> warned = ConcurrentHashMap.newKeySet();
  private final @Nullable Encoder encoder;

  private final @Nullable UnaryOperator<Hit> redact;

  /** Every hit passes through the redactor, if there is one, before it is encoded or observed. */
  public HitQueue(Sink sink, long maxBody, @Nullable UnaryOperator<Hit> redact) {
    this.redact = redact;
    this.sink = sink;
    this.maxBody = maxBody;
    encoder = newEncoder();
  }

  @Nullable Encoder newEncoder() {
    return sink.encoders() == null ? null : sink.encoders().get();
  }

  boolean isObserved() {
    return sink.observer() != null;
  }

  /** The hits that left their loop as successes, and failed when their bodies were unpacked. */
  public long lateFailures() {
    return lateFailures.get();
  }

  /** Returns a hit without its secrets. */
  public Hit redacted(Hit hit) {
    return redact == null ? hit : redact.apply(hit);
  }

  /** Whether so many hits wait for the consumer that the loops must take up nothing new. */
  public boolean isFull() {
    return weight.get() > FULL_BYTES;
  }

  /** Whether the consumer has fallen so far behind that the loops should share its work. */
  boolean isBehind() {
    return weight.get() > BEHIND_BYTES;
  }

  /** Returns a hit with its body unpacked. Any thread may call it. */
  Hit unpacked(Hit packed, Unpacking.@Nullable Need need) {
    Hit hit = Unpacking.unpack(packed, need, maxBody, this::warn);
    if (packed.succeeded() && !hit.succeeded()) {
      lateFailures.incrementAndGet();
    }
    return hit;
  }

  /** Whether the requests that were taken up before it filled have brought too much to hold. */
  public boolean isOverflowing() {
    return held.get() > OVERFLOW_BYTES;
  }

  Batch emptyBatch() {
    Batch batch = spare.poll();
    return batch == null ? new Batch() : batch;
  }

  /** About the size of a packed body once unpacked, by the length at the end of a gzip stream. */
  long unpackedBound(Hit hit, Unpacking.Need need) {
    if (need.recoder() != null || !hit.coding().equals("gzip")) {
      return 4L * hit.body().length;
    }
    byte[] packed = hit.body();
    long claimed =
        packed.length < 4
            ? 0
            : Integer.toUnsignedLong(
                ByteBuffer.wrap(packed).order(ByteOrder.LITTLE_ENDIAN).getInt(packed.length - 4));
    return Math.min(
        Math.min(claimed, 1032L * packed.length), maxBody < 0 ? Limits.BODY_BYTES : maxBody);
  }

  /** Whether any batch has been added. */
  boolean hasHits() {
    return hasHits;
  }

  void add(Batch batch) {
    weight.addAndGet(batch.weight + batch.unpackedBytes);
    held.addAndGet(batch.weight);
    items.add(batch);
    hasHits = true;
  }

  /** Passes a warning on, the first time that it is given. Any thread may call it. */
  public void warn(String text) {
    if (!warned.contains(text) && warned.add(text)) {
      items.add(new Warning(text));
    }
  }

  /** Follows a loop's last batch. */
  public void loopEnded() {
    items.add(new LoopEnd());
  }

  /** Writes what the stream needs before its first record. */
  public void begin() throws IOException {
    if (encoder != null) {
      Bytes start = new Bytes(1024);
      encoder.begin(start);
      start.moveTo(sink.out());
      sink.out().flush();
    }
  }

  /** Feeds the sink until one more loop has ended. */
  public void deliverUntilLoopEnds() throws IOException, InterruptedException {
    while (true) {
      if (items.isEmpty()) {
        sink.out().flush();
      }
      Object item = items.take();
      if (item instanceof Batch batch) {
        deliver(batch);
      } else if (item instanceof Warning warning) {
        sink.warnings().accept(warning.text());
      } else {
        return;
      }
    }
  }

  /** Delivers the warnings that the last batches gave rise to. */
  public void finish() throws IOException {
    sink.out().flush();
    for (Object item : items) {
      if (item instanceof Warning warning) {
        sink.warnings().accept(warning.text());
      }
    }
  }

  private void deliver(Batch batch) throws IOException {
    batch.encoded.moveTo(sink.out());
    if (sink.observer() != null) {
      batch.observed.forEach(sink.observer());
    }
    for (Batch.Heavy heavy : batch.heavy) {
      Hit hit = redacted(unpacked(heavy.hit(), heavy.unpacking()));
      if (encoder != null) {
        encoder.encode(hit, batch.encoded);
        batch.encoded.moveTo(sink.out());
      }
      if (sink.observer() != null) {
        sink.observer().accept(hit);
      }
    }
    weight.addAndGet(-batch.weight - batch.unpackedBytes);
    held.addAndGet(-batch.weight);
    if (batch.encoded.array().length <= 4 * Batch.FULL) {
      batch.clear();
      spare.offer(batch);
    }
  }
}
