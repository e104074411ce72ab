package dev.sortie.internal.engine.exchange;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.sortie.hit.Hit;
import dev.sortie.hit.StreamFigures;
import dev.sortie.internal.engine.output.Unpacking;
import dev.sortie.internal.protocol.Failure;
import dev.sortie.internal.protocol.Head;
import dev.sortie.internal.protocol.Recoder;
import dev.sortie.internal.protocol.Request;
import dev.sortie.internal.protocol.stream.StreamMeter;
import dev.sortie.internal.protocol.stream.StreamOptions;
import org.jspecify.annotations.Nullable;

/**
 * All that comes after one response's head: the bytes that are kept, and for a stream the times of
 * its events.
 */
final class ResponseBody {
  private final Exchanges owner;
  private final Request request;
  private final Head head;
  private final boolean judged;

  /** Null unless the response has begun well, and is a stream or comes in framed messages. */
  final @Nullable StreamMeter meter;

  /** Its place among the streams that have a limit. */
  private StreamLimits.@Nullable Watch watch;

  private @Nullable KeptBody kept;
  private @Nullable Recoder recoder;
  private long wireBytes;

  /** What a protocol has counted itself; negative if it has not. */
  private long reportedBytes = -1;

  private long endOfLastMessage;

  ResponseBody(Exchanges owner, Request request, Head head, boolean judged, long startNanos) {
    this.owner = owner;
    this.request = request;
    this.head = head;
    this.judged = judged;
    StreamOptions options = request.settings.stream;
    boolean framed = request.origin.framesMessages();
    // With 204 a server of events says that it has no more.
    boolean isDeclined =
        head.code == 204 && options != null && options.kind() == StreamOptions.Kind.SSE;
    meter =
        (options == null && !framed) || head.code < 200 || head.code >= 300 || isDeclined
            ? null
            : new StreamMeter(
                requireNonNullElse(options, StreamOptions.NONE),
                framed ? null : head.coding,
                startNanos,
                owner.clock.nanoTime());
  }

  /** Whether the meter must itself split the body into events. */
  private boolean isSplit() {
    return meter != null && !request.origin.framesMessages();
  }

  /** Has the stream's limits watched, if it is a stream. -stream-for takes the timeout's place. */
  void watchStream(Exchange exchange) {
    if (meter != null) {
      watch = owner.watch(exchange, meter);
      if (requireNonNull(request.settings.stream).forNanos() > 0) {
        owner.liftDeadline(exchange);
      }
    }
  }

  boolean isWatched() {
    return watch != null;
  }

  /** Ends its stream, if it is one, and returns what was wrong with that; null if nothing was. */
  @Nullable Failure endStream() {
    String error = meter == null ? "" : meter.end();
    return error.isEmpty() ? null : Failure.badResponse(error);
  }

  void recodeWith(Recoder given) {
    recoder = given;
  }

  void received(long bytes) {
    reportedBytes = meter != null && meter.isOver() ? reportedBytes : bytes;
  }

  void add(byte[] bytes, int offset, int length, long readNanos) {
    if (meter != null && meter.isOver()) {
      return;
    }
    wireBytes += length;
    if (kept == null) {
      kept =
          isSplit()
              ? owner.bodies.forStream(judged)
              : owner.bodies.forResponse(head, request, judged, recoder != null);
    }
    if (meter != null && isSplit()) {
      meter.add(bytes, offset, length, readNanos, kept::add);
    } else {
      kept.add(bytes, offset, length);
    }
    if (watch != null) {
      watch.lookIfOver();
    }
  }

  void message(long nowNanos) {
    if (meter != null && !meter.isDue(nowNanos)) {
      meter.message(nowNanos);
      endOfLastMessage = wireBytes;
    }
    if (watch != null) {
      watch.lookIfOver();
    }
  }

  /** Puts it into a hit, and returns how it is still to be unpacked. */
  Unpacking.@Nullable Need addTo(Hit.Builder hit, boolean whole) {
    Unpacking.Need unpacking = null;
    if (kept != null) {
      if (meter != null && meter.isOver() && !isSplit()) {
        kept.endAt(endOfLastMessage);
      }
      hit.coding(recoder == null && !kept.isEmpty() && !isSplit() ? head.coding : "");
      hit.bytesIn(wireBytes).body(kept.bytes()).truncated(!whole || kept.isCut());
      unpacking = kept.unpacking(whole);
    }
    if (recoder != null && whole && (kept == null || !kept.isCut())) {
      unpacking = new Unpacking.Need(true, recoder);
    } else if (recoder != null) {
      hit.body(new byte[0]);
    }
    if (reportedBytes >= 0) {
      hit.bytesIn(reportedBytes);
    }
    if (meter != null) {
      StreamFigures figures = meter.close();
      // A response of one message is not a stream, unless the user has said that it is.
      hit.stream(
          request.settings.stream != null || figures.events() > 1 ? figures : StreamFigures.NONE);
    }
    return unpacking;
  }

  void release() {
    if (watch != null) {
      watch.cancel();
    }
    if (kept != null) {
      kept.release();
    }
  }
}
