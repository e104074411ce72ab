package dev.sortie.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.Hit;
import dev.sortie.internal.sink.Hits;
import java.net.BindException;
import java.net.ConnectException;
import java.net.SocketException;
import java.util.List;
import java.util.Map;
import javax.net.ssl.SSLHandshakeException;
import org.junit.jupiter.api.Test;

class FailuresTest {
  private static Failure.Kind kindOf(Throwable cause) {
    return Failures.of(new IllegalStateException("wrapped", cause)).at("connect to a:80").kind();
  }

  @Test
  void anExceptionGivesAKindThatLastsWhenTheMessageNamesAPlace() {
    assertThat(
            List.of(
                new SocketException("Too many open files"),
                new BindException("Cannot assign requested address"),
                new SocketException("No buffer space available"),
                new OutOfMemoryError()))
        .allMatch(cause -> kindOf(cause) == Failure.Kind.OUT_OF_RESOURCES);
    assertThat(kindOf(new ConnectException("Connection refused")))
        .isEqualTo(Failure.Kind.NOT_LISTENING);
    assertThat(kindOf(new SSLHandshakeException("Received fatal alert: bad_certificate")))
        .isEqualTo(Failure.Kind.TLS);
    assertThat(kindOf(new SSLHandshakeException("Connection reset")))
        .isEqualTo(Failure.Kind.CONNECTION);
  }

  @Test
  void aCodeWithoutAReasonGetsItsStandardPhraseIfItHasOne() {
    assertThat(head(404).failure).isEqualTo(new Failure(Failure.Kind.STATUS, "404 Not Found"));
    assertThat(head(499).failure).isEqualTo(new Failure(Failure.Kind.STATUS, "499"));
    assertThat(head(204).failure).isNull();
  }

  @Test
  void anExpectedStatusForgivesNoOtherFaultHoweverThatIsWorded() {
    Statuses expected = new Statuses("404, NOT_FOUND, OK");
    Failure status = new Failure(Failure.Kind.STATUS, "reworded");
    Failure fault = Failure.badResponse("404 NOT_FOUND: bytes are missing");
    assertThat(expected.failureOf(head(404))).isNull();
    assertThat(expected.failureOf(head(200).judged(Map.of(), "NOT_FOUND", status))).isNull();
    assertThat(expected.failureOf(head(404).judged(Map.of(), "", fault))).isSameAs(fault);
    assertThat(expected.failureOf(head(200).judged(Map.of(), "OK", fault))).isSameAs(fault);
    assertThat(expected.failureOf(head(404).judged(Map.of(), "UNIMPLEMENTED", status)))
        .isSameAs(status);
  }

  @Test
  void statusesCoverAHitByItsStatusAndNotByItsError() {
    Statuses renewOn = new Statuses("401");
    Hit refused = Hit.builder().code(200).build();
    Hits.recordOf(refused).statusName = "UNAUTHENTICATED";
    assertThat(renewOn.cover(refused)).isTrue();
    assertThat(renewOn.cover(Hit.builder().code(200).error("UNAUTHENTICATED").build())).isFalse();
  }

  private static Head head(int code) {
    return new Head(code, "", "HTTP/2.0", Map.of(), -1);
  }
}
