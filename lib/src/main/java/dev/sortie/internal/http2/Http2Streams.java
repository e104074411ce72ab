package dev.sortie.internal.http2;

import static java.util.Objects.requireNonNull;

import dev.sortie.internal.wire.Call;
import dev.sortie.internal.wire.Connection;
import dev.sortie.internal.wire.Dial;
import dev.sortie.internal.wire.Failures;
import dev.sortie.internal.wire.Head;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.channel.ChannelFuture;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.http2.Http2Connection;
import io.netty.handler.codec.http2.Http2Error;
import io.netty.handler.codec.http2.Http2Exception;
import io.netty.handler.codec.http2.Http2FrameAdapter;
import io.netty.handler.codec.http2.Http2Headers;
import io.netty.handler.codec.http2.Http2Settings;
import io.netty.handler.codec.http2.Http2Stream;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Carries many calls at once over one channel, each on a stream. */
final class Http2Streams extends Http2FrameAdapter implements Connection {
  private static final int UPLOAD_PIECE_BYTES = 64 << 10;

  /** A call on its stream. */
  private static final class Open {
    final Call call;
    final int id;
    final boolean isHead;
    final boolean foundIdle;
    final long framesBefore;
    boolean answered;
    boolean hasHead;
    boolean uploading;

    /** What Content-Length has promised and not yet come, or -1. */
    long left = -1;

    Open(Call call, int id, boolean isHead, boolean foundIdle, long framesBefore) {
      this.call = call;
      this.id = id;
      this.isHead = isHead;
      this.foundIdle = foundIdle;
      this.framesBefore = framesBefore;
    }
  }

  private final Http2 shared;
  private final Channel channel;
  private final Dial dial;
  private final io.netty.util.collection.IntObjectMap<Open> byId =
      new io.netty.util.collection.IntObjectHashMap<>();
  private final IdentityHashMap<Call, Open> byCall = new IdentityHashMap<>();
  private final Runnable flush = this::flush;
  private @Nullable Http2Handler codec;
  private @Nullable ChannelHandlerContext context;
  private boolean settled;
  private boolean usable = true;
  private boolean flushing;
  private int nextId = 1;
  private long frames;

  /** The frames that had been read when a connection that had been in use last fell idle, or -1. */
  private long framesWhenIdle = -1;

  private @Nullable String goAwayError;

  Http2Streams(Http2 shared, Channel channel, Dial dial) {
    this.shared = shared;
    this.channel = channel;
    this.dial = dial;
  }

  void start() {
    codec = Http2Handler.of(this);
    context = channel.pipeline().addLast(codec).context(codec);
    Http2Connection connection = codec.connection();
    try {
      connection
          .local()
          .flowController()
          .incrementWindowSize(connection.connectionStream(), Http2Handler.WINDOW_BYTES);
    } catch (Http2Exception e) {
      throw new IllegalStateException(e);
    }
    flushSoon();
  }

  private Http2Handler codec() {
    return requireNonNull(codec);
  }

  /** One call goes out with the preface; the rest wait until the server has named its limit. */
  @Override
  public int capacity() {
    return !usable || nextId < 0
        ? 0
        : settled
            ? Math.min(shared.maxStreams, codec().connection().local().maxActiveStreams())
            : 1;
  }

  @Override
  public boolean isSettled() {
    return settled;
  }

  @Override
  public void send(Call call) {
    RequestHeaders headers = call.request().prepared(RequestHeaders.class, RequestHeaders::new);
    Open open = new Open(call, nextId, headers.isHead, framesWhenIdle == frames, frames);
    nextId += 2;
    byId.put(open.id, open);
    byCall.put(call, open);
    open.uploading = call.request().target.body().length > 0;
    ChannelFuture written =
        codec()
            .encoder()
            .writeHeaders(
                context,
                open.id,
                headers.numbered(call.seq()),
                0,
                !open.uploading,
                channel.newPromise());
    if (written.cause() != null) {
      streamFailed(open.id, "the request headers are larger than the server allows");
    } else if (open.uploading) {
      upload(open, 0);
    }
    flushSoon();
  }

  /** Hands the codec a piece at a time, so that what has gone out can be counted. */
  private void upload(Open open, int offset) {
    byte[] body = open.call.request().target.body();
    int length = Math.min(UPLOAD_PIECE_BYTES, body.length - offset);
    boolean last = offset + length == body.length;
    codec()
        .encoder()
        .writeData(
            context,
            open.id,
            Unpooled.wrappedBuffer(body, offset, length),
            0,
            last,
            channel.newPromise())
        .addListener(
            written -> {
              if (written.isSuccess() && byId.containsKey(open.id)) {
                open.call.sent(length);
                open.uploading = !last;
                if (open.uploading) {
                  upload(open, offset + length);
                  flushSoon();
                }
              }
            });
  }

  /** All requests of one turn of the loop go out in one write. */
  private void flushSoon() {
    if (!flushing) {
      flushing = true;
      channel.eventLoop().execute(flush);
    }
  }

  private void flush() {
    flushing = false;
    channel.flush();
  }

  @Override
  public void onSettingsRead(ChannelHandlerContext ctx, Http2Settings settings) {
    settled = true;
    dial.changed();
  }

  @Override
  public void onHeadersRead(
      ChannelHandlerContext ctx,
      int id,
      Http2Headers headers,
      int dependency,
      short weight,
      boolean exclusive,
      int padding,
      boolean last) {
    onHeadersRead(ctx, id, headers, padding, last);
  }

  @Override
  public void onHeadersRead(
      ChannelHandlerContext ctx, int id, Http2Headers headers, int padding, boolean last) {
    frames++;
    Open open = byId.get(id);
    if (open == null) {
      return;
    } else if (!open.answered) {
      open.answered = true;
      open.call.firstByte(System.nanoTime());
    }
    if (!open.hasHead) {
      Head head;
      try {
        head = shared.responses.head(headers);
      } catch (IllegalArgumentException e) {
        reject(open, "bad HTTP/2 headers");
        return;
      }
      if (head.code >= 200) {
        open.hasHead = true;
        open.left = open.isHead || head.code == 204 || head.code == 304 ? -1 : head.length;
        open.call.head(head);
      }
    }
    if (last) {
      complete(open);
    }
  }

  @Override
  public int onDataRead(
      ChannelHandlerContext ctx, int id, ByteBuf data, int padding, boolean last) {
    frames++;
    int size = data.readableBytes();
    Open open = byId.get(id);
    if (open == null) {
      return size + padding;
    } else if (!open.hasHead || (open.left >= 0 && size > open.left)) {
      reject(
          open,
          open.hasHead ? "the body is longer than its Content-Length" : "a body without headers");
      return size + padding;
    }
    open.left -= open.left >= 0 ? size : 0;
    for (int at = 0; at < size; at += shared.readScratch.length) {
      int length = Math.min(shared.readScratch.length, size - at);
      data.getBytes(data.readerIndex() + at, shared.readScratch, 0, length);
      open.call.body(shared.readScratch, 0, length);
    }
    if (last) {
      complete(open);
    }
    return size + padding;
  }

  private void complete(Open open) {
    if (!open.hasHead || open.left > 0) {
      reject(
          open, open.hasHead ? "the body is shorter than its Content-Length" : "no final status");
      return;
    }
    forget(open);
    if (open.uploading) {
      cancel(open);
    }
    open.call.complete(System.nanoTime());
  }

  private void reject(Open open, String fault) {
    forget(open);
    cancel(open);
    open.call.fail("malformed response: " + fault);
  }

  @Override
  public void onRstStreamRead(ChannelHandlerContext ctx, int id, long code) {
    frames++;
    Open open = byId.get(id);
    if (open != null && code == Http2Error.REFUSED_STREAM.code() && !open.answered) {
      forget(open);
      open.call.refused();
    } else {
      streamFailed(id, "stream reset by the server: " + name(code));
    }
  }

  /** Streams above the last one that the server names were not processed, and never will be. */
  @Override
  public void onGoAwayRead(ChannelHandlerContext ctx, int lastId, long code, ByteBuf debug) {
    usable = false;
    goAwayError =
        code == Http2Error.NO_ERROR.code()
            ? null
            : "connection closed by the server: " + name(code);
    for (Open open : newestFirst()) {
      if (open.id > lastId) {
        forget(open);
        open.call.refused();
      }
    }
    dial.changed();
  }

  /** Each call that is sent again goes to the head of a queue, so this order keeps theirs. */
  private List<Open> newestFirst() {
    List<Open> all = new ArrayList<>(byCall.values());
    all.sort(Comparator.comparingInt(open -> -open.id));
    return all;
  }

  private static String name(long code) {
    Http2Error error = Http2Error.valueOf(code);
    return error == null ? "unknown error" : error.name();
  }

  void streamFailed(int id, String error) {
    Open open = byId.get(id);
    if (open != null) {
      forget(open);
      open.call.fail(error);
    }
  }

  /** Ends every call, with the given error or else one that says how far it had come. */
  void connectionFailed(@Nullable String cause) {
    usable = false;
    String given = goAwayError != null ? goAwayError : cause;
    for (Open open : newestFirst()) {
      String error =
          given != null ? given : open.hasHead ? Failures.CLOSED_IN_BODY : Failures.CLOSED_EARLY;
      boolean stale = open.foundIdle && open.framesBefore == frames && goAwayError == null;
      forget(open);
      if (stale) {
        open.call.stale(error);
      } else {
        open.call.fail(error);
      }
    }
    dial.changed();
  }

  void closed() {
    connectionFailed(null);
    dial.closed();
  }

  @Override
  public void abort(Call call) {
    Open open = requireNonNull(byCall.get(call));
    // Silence for a whole timeout may mean that the connection is dead, which TCP is slow to tell.
    usable &= frames != open.framesBefore;
    forget(open);
    cancel(open);
  }

  private void forget(Open open) {
    byId.remove(open.id);
    byCall.remove(open.call);
    if (byId.isEmpty()) {
      framesWhenIdle = frames;
    }
  }

  private void cancel(Open open) {
    Http2Stream stream = codec().connection().stream(open.id);
    if (stream != null) {
      codec().resetStream(context, open.id, Http2Error.CANCEL.code(), channel.newPromise());
      // Netty would count the stream against the server's limit until the reset is written.
      stream.close();
      flushSoon();
    }
  }

  @Override
  public void close() {
    usable = false;
    // Not from within the codec's callback, where it may still be working on the last frame.
    channel.eventLoop().execute(channel::close);
  }
}
