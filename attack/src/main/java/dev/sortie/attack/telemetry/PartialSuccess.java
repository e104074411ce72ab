package dev.sortie.attack.telemetry;

import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.UnknownFieldSet;
import dev.sortie.internal.text.Printable;
import io.opentelemetry.common.ComponentLoader;
import io.opentelemetry.sdk.common.CompletableResultCode;
import io.opentelemetry.sdk.common.export.GrpcResponse;
import io.opentelemetry.sdk.common.export.GrpcSender;
import io.opentelemetry.sdk.common.export.GrpcSenderProvider;
import io.opentelemetry.sdk.common.export.GrpcStatusCode;
import io.opentelemetry.sdk.common.export.HttpResponse;
import io.opentelemetry.sdk.common.export.HttpSender;
import io.opentelemetry.sdk.common.export.HttpSenderProvider;
import io.opentelemetry.sdk.common.export.MessageWriter;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.StreamSupport;

/**
 * Counts the spans that a collector rejects within a successful response. The SDK does not read
 * that part of OTLP, so this loads its senders with a wrapper that does.
 */
final class PartialSuccess implements ComponentLoader {
  private final ComponentLoader usual =
      ComponentLoader.forClassLoader(PartialSuccess.class.getClassLoader());
  private long rejected;
  private String message = "";

  @Override
  public <T> Iterable<T> load(Class<T> type) {
    return StreamSupport.stream(usual.load(type).spliterator(), false)
        .map(component -> type.cast(wrapped(type, component)))
        .toList();
  }

  private Object wrapped(Class<?> type, Object component) {
    if (type == HttpSenderProvider.class) {
      return (HttpSenderProvider)
          config -> new OverHttp(((HttpSenderProvider) component).createSender(config));
    }
    return type == GrpcSenderProvider.class
        ? (GrpcSenderProvider)
            config -> new OverGrpc(((GrpcSenderProvider) component).createSender(config))
        : component;
  }

  /**
   * The response's field 1 is the partial success, with the count as its field 1 and a message as
   * 2.
   */
  private synchronized void read(byte[] response) {
    try {
      for (com.google.protobuf.ByteString partial :
          UnknownFieldSet.parseFrom(response).getField(1).getLengthDelimitedList()) {
        UnknownFieldSet fields = UnknownFieldSet.parseFrom(partial);
        fields.getField(1).getVarintList().forEach(count -> rejected += count);
        fields.getField(2).getLengthDelimitedList().forEach(text -> message = text.toStringUtf8());
      }
    } catch (InvalidProtocolBufferException e) {
      // A proxy's own answer, such as OK, rejects nothing.
    }
  }

  /** Returns a sentence if the collector has rejected spans or given a warning. */
  synchronized Optional<String> warning(long made) {
    return rejected == 0 && message.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "the collector "
                + (rejected == 0 ? "warns" : "rejected " + rejected + " of " + made + " spans")
                + (message.isEmpty() ? "" : ": " + Printable.quote(message)));
  }

  private final class OverHttp implements HttpSender {
    private final HttpSender sender;

    OverHttp(HttpSender sender) {
      this.sender = sender;
    }

    @Override
    public void send(
        MessageWriter request, Consumer<HttpResponse> onResponse, Consumer<Throwable> onError) {
      Consumer<HttpResponse> reading =
          response ->
              read(response.getStatusCode() / 100 == 2 ? response.getResponseBody() : new byte[0]);
      sender.send(request, reading.andThen(onResponse), onError);
    }

    @Override
    public CompletableResultCode shutdown() {
      return sender.shutdown();
    }
  }

  private final class OverGrpc implements GrpcSender {
    private final GrpcSender sender;

    OverGrpc(GrpcSender sender) {
      this.sender = sender;
    }

    @Override
    public void send(
        MessageWriter request, Consumer<GrpcResponse> onResponse, Consumer<Throwable> onError) {
      Consumer<GrpcResponse> reading =
          response ->
              read(
                  response.getStatusCode() == GrpcStatusCode.OK
                      ? response.getResponseMessage()
                      : new byte[0]);
      sender.send(request, reading.andThen(onResponse), onError);
    }

    @Override
    public CompletableResultCode shutdown() {
      return sender.shutdown();
    }
  }
}
