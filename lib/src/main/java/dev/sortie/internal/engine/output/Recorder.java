package dev.sortie.internal.engine.output;

import dev.sortie.hit.Hit;
import dev.sortie.internal.codec.Encoder;
import dev.sortie.internal.figure.run.Manifest;
import dev.sortie.internal.text.HeaderFields;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Encodes one loop's hits into batches, and hands each over when it is full or old. */
public final class Recorder {
  private static final long MAX_AGE_NANOS = 50_000_000;
  private static final int HEAVY_BODY_BYTES = 64 << 10;
  private static final int HIT_BYTES = 256;

  private final HitQueue queue;
  private final @Nullable Encoder encoder;
  private Batch batch;
  private long firstHitNanos;
  private Map<String, List<String>> weighedHeaders = Map.of();
  private long headerBytes;
  private boolean closed;
  private final RunManifest manifest;

  /**
   * The latest hit waits here until the next one or the hand-over, so that it can still carry news
   * of the run's end.
   */
  private @Nullable Hit latest;

  private Unpacking.@Nullable Need latestUnpacking;

  /** Returns a recorder for the calling loop. */
  public Recorder(HitQueue queue, RunManifest manifest) {
    this.manifest = manifest;
    this.queue = queue;
    queue.heldHit.recorderOpened();
    encoder = queue.newEncoder();
    batch = queue.emptyBatch();
  }

  /** Takes a hit, and how its body is still to be unpacked. */
  public void record(Hit hit, Unpacking.@Nullable Need unpacking, long nowNanos) {
    addLatest();
    if (batch.weight == 0) {
      firstHitNanos = nowNanos;
    }
    latest = hit;
    latestUnpacking = unpacking;
    // The run's first hit goes out at once, ahead of other loops' batches, so a kill cannot leave
    // hits without it.
    if (!queue.hasHits()) {
      synchronized (queue) {
        addLatest();
        handOver();
      }
    }
  }

  private void addLatest() {
    Hit hit = latest;
    if (hit != null) {
      latest = null;
      add(manifest.attachTo(hit), latestUnpacking);
    }
  }

  private boolean isEmpty() {
    return batch.weight == 0 && latest == null;
  }

  private void add(Batch.@Nullable Heavy waiting) {
    if (waiting != null) {
      add(manifest.attachTo(waiting.hit()), waiting.unpacking());
    }
  }

  private void add(Hit hit, Unpacking.@Nullable Need unpacking) {
    // Unpacking would delay the timing of other responses, so it is left to the consumer's thread
    // for as long as that one thread keeps up with all the loops.
    if (unpacking != null
        && unpacking.recoder() == null
        && queue.isBehind()
        && Math.max(hit.body().length, queue.unpackedBound(hit, unpacking)) <= HEAVY_BODY_BYTES) {
      add(queue.unpacked(hit, unpacking), null);
    } else if (unpacking != null || hit.body().length > HEAVY_BODY_BYTES) {
      batch.heavy.add(new Batch.Heavy(hit, unpacking));
      batch.weight += weigh(hit);
      batch.unpackedBytes += unpacking == null ? 0 : queue.unpackedBound(hit, unpacking);
    } else {
      Hit shown = queue.redacted(hit);
      if (encoder != null) {
        int before = batch.encoded.size();
        encoder.encode(shown, batch.encoded);
        batch.weight += batch.encoded.size() - before;
      }
      if (queue.isObserved()) {
        batch.observed.add(shown);
        batch.weight += weigh(hit);
      }
    }
    if (batch.weight + batch.unpackedBytes >= Batch.FULL) {
      handOver();
    }
  }

  @SuppressWarnings("ReferenceEquality") // Responses that are alike share one map.
  private long weigh(Hit hit) {
    if (hit.headers() instanceof HeaderFields fields) {
      return HIT_BYTES + 2L * fields.bytes().length + hit.body().length;
    } else if (hit.headers() != weighedHeaders) {
      weighedHeaders = hit.headers();
      headerBytes = 0;
      for (Map.Entry<String, List<String>> header : weighedHeaders.entrySet()) {
        for (String value : header.getValue()) {
          headerBytes += header.getKey().length() + value.length() + 64;
        }
      }
    }
    return HIT_BYTES + headerBytes + hit.body().length;
  }

  /** Hands the batch over if it is old, and returns how long the next one can wait. */
  public long handOverIfDue(long nowNanos) {
    if (!isEmpty() && nowNanos - firstHitNanos >= MAX_AGE_NANOS) {
      Hit hit = latest;
      // Stop rules must see a failure at once.
      if (hit != null && hit.succeeded() && manifest.figure(Manifest.STEERED) > 0) {
        latest = null;
        add(queue.heldHit.swap(new Batch.Heavy(hit, latestUnpacking)));
      }
      addLatest();
      handOver();
    }
    return isEmpty() ? Long.MAX_VALUE : MAX_AGE_NANOS - (nowNanos - firstHitNanos);
  }

  /**
   * Hands the last hits over. Requests that are cut off after this are not the server's failures.
   */
  public void close() {
    addLatest();
    add(queue.heldHit.recorderClosed());
    handOver();
    closed = true;
  }

  private void handOver() {
    if (batch.weight > 0 && !closed) {
      queue.add(batch);
      batch = queue.emptyBatch();
    }
  }
}
