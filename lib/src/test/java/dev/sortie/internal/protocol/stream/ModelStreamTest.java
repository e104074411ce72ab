package dev.sortie.internal.protocol.stream;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.sortie.hit.StreamFigures;
import dev.sortie.internal.text.Bytes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The tokens, pace and outcome of a language model's answer, with the clock as an argument. */
class ModelStreamTest {
  private static final String DONE = "[DONE]";

  private final Bytes kept = new Bytes(0);
  private final StreamMeter meter =
      new StreamMeter(new StreamOptions(StreamOptions.Kind.LLM, 0, 0, 0), "", 0, 0);
  private long nowMillis;

  /** Sends events together, so many milliseconds after the last. */
  private void after(long millis, String... events) {
    nowMillis += millis;
    for (String event : events) {
      write("data: " + event + "\n\n");
    }
  }

  private void write(String text) {
    byte[] bytes = text.replace('\'', '"').getBytes(UTF_8);
    meter.add(bytes, 0, bytes.length, nowMillis * 1_000_000, kept::write);
  }

  private void every(long millis, int times, String... events) {
    for (int i = 0; i < times; i++) {
      after(millis, events);
    }
  }

  private static String delta(String members) {
    return "{'choices':[{'delta':{" + members + "}}]}";
  }

  private static String text(String text) {
    return delta("'content':'" + text + "'");
  }

  private static String choice(int index, String text) {
    return "{'choices':[{'index':" + index + ",'text':'" + text + "'}]}";
  }

  private static String finish(String reason) {
    return "{'choices':[{'delta':{},'finish_reason':'" + reason + "'}]}";
  }

  private static String counted(String event, int tokens) {
    return "{'usage':{'completion_tokens':" + tokens + "}," + event.substring(1);
  }

  private static String usage(int tokens, int reasoning) {
    return "{'choices':[],'usage':{'completion_tokens':%d,'completion_tokens_details':{'reasoning_tokens':%d}}}"
        .formatted(tokens, reasoning);
  }

  private static String gemini(String part, String finishReason, String counts) {
    return "{'candidates':[{'content':{'parts':[%s]},'finishReason':'%s'}],'usageMetadata':{%s}}"
        .formatted(part, finishReason, counts);
  }

  private StreamFigures assertSucceeds(long tokens, long millisPerToken) {
    assertThat(meter.end()).isEmpty();
    StreamFigures figures = meter.close();
    assertThat(figures.tokens()).isEqualTo(tokens);
    assertThat(figures.perToken()).hasMillis(millisPerToken);
    return figures;
  }

  private String answer() {
    return StreamContent.of(kept.toArray()).text();
  }

  @Test
  void hiddenReasoningIsCountedButIsNoPartOfThePace() {
    after(3000, text("x"));
    every(30, 6, text("y"));
    after(0, finish("stop"), usage(107, 100), DONE);

    assertSucceeds(107, 30);
  }

  @Test
  void reasoningThatIsStreamedIsPartOfThePace() {
    every(10, 4, delta("'reasoning_content':'hm'"));
    every(40, 3, text("y"));
    after(0, usage(7, 4), DONE);

    assertSucceeds(7, 25);
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 50})
  void reasoningThatIsCountedBesideTheCompletionIsAddedToIt(int reasoning) {
    every(30, 9, text("y"));
    after(
        0,
        "{'usage':{'prompt_tokens':2,'completion_tokens':9,'total_tokens':%d,'completion_tokens_details':{'reasoning_tokens':%d}}}"
            .formatted(11 + reasoning, reasoning),
        DONE);

    assertSucceeds(9 + reasoning, 30);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 3})
  void aSummaryOfReasoningIsNoPartOfThePace(int summaries) {
    String summary = "word ".repeat(40);
    every(
        500,
        summaries,
        "{'type':'response.reasoning_summary_text.delta','delta':'" + summary + "'}");
    every(30, 4, "{'type':'response.output_text.delta','delta':'y'}");
    after(
        0,
        "{'type':'response.completed','response':{'usage':{'output_tokens':304,'output_tokens_details':{'reasoning_tokens':300}}}}");

    assertSucceeds(304, 30);
  }

  @ParameterizedTest
  @CsvSource({"30, 9", "900, 8"})
  void emptyChunksAreTokensAsFarAsTheCountHasThem(long finishMillis, int tokens) {
    after(5, delta("'role':'assistant','content':''"));
    every(30, 2, text("y"));
    every(30, 6, text(""));
    after(finishMillis, finish("length"));
    after(700, counted(text(""), tokens), DONE);

    assertSucceeds(tokens, 30);
  }

  @Test
  void emptyChunksThatAreNotCountedAddNoTime() {
    every(30, 3, text("y"));
    every(500, 4, text(""));
    after(500, finish("stop"), usage(3, 0), DONE);

    assertSucceeds(3, 30);
  }

  @Test
  void emptyTokensBeforeTheFirstTextAreOutsideTheSpan() {
    every(30, 5, text(""));
    every(30, 3, text("y"));
    after(0, finish("length"), usage(8, 0), DONE);

    assertThat(assertSucceeds(8, 30).firstEvent()).hasMillis(180);
  }

  @Test
  void aRunningCountGivesTheTokensOfTheFirstChunk() {
    after(100, counted(text("y"), 12));
    after(90, counted(text("y"), 15));
    after(90, counted(text("y"), 18), DONE);

    assertSucceeds(18, 30);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 4, 16})
  void withoutARunningCountTheFirstChunkHasItsShareOfTheText(int first) {
    after(100, text("ab ".repeat(first)));
    every(120, 3, text("ab ".repeat(4)));
    after(900, finish("stop"), usage(first + 12, 0), DONE);

    assertSucceeds(first + 12, 30);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void eachChoiceIsTimedByItself(boolean hasCount) {
    every(30, 3, choice(0, "a"), choice(1, "b"), choice(2, "c"));
    every(30, 4, choice(1, "b"));
    after(0, hasCount ? usage(13, 0) : "{}", DONE);

    assertThat(assertSucceeds(13, 30).tokensEstimated()).isEqualTo(!hasCount);
    assertThat(answer()).isEqualTo("aaa");
  }

  @Test
  void oneChunkHasNoPace() {
    after(30, text("all at once"));
    after(30, finish("stop"), usage(3, 0), DONE);

    assertSucceeds(3, 0);
  }

  @Test
  void contentMayBeAListOfParts() {
    every(30, 2, delta("'content':[{'type':'thinking','thinking':[{'type':'text','text':'hm'}]}]"));
    after(30, delta("'content':[{'type':'text','text':'Os'},{'type':'text','text':'l'}]"));
    after(30, text("o"), DONE);

    assertThat(assertSucceeds(4, 30).firstEvent()).hasMillis(30);
    assertThat(answer()).isEqualTo("Oslo");
  }

  @Test
  void aFunctionCallIsMadeOfTokens() {
    after(30, delta("'function_call':{'name':'f','arguments':''}"));
    every(30, 2, delta("'function_call':{'arguments':'1'}"));
    after(0, finish("function_call"), DONE);

    assertSucceeds(3, 30);
  }

  @Test
  void geminiIsReadWithItsThoughtsAndItsRunningCount() {
    after(400, gemini("{'text':'Plan','thought':true}", "", "'promptTokenCount':4"));
    after(900, gemini("{'text':'Os'}", "", "'candidatesTokenCount':6,'thoughtsTokenCount':70"));
    after(90, gemini("{'text':'lo'}", "STOP", "'candidatesTokenCount':9,'thoughtsTokenCount':70"));

    assertThat(assertSucceeds(79, 30).firstEvent()).hasMillis(400);
    assertThat(answer()).isEqualTo("Oslo");
  }

  @Test
  void aCountThatNeverChangesIsNotARunningOne() {
    every(30, 2, gemini("{'text':'y'}", "", "'candidatesTokenCount':3"));
    after(30, gemini("{'functionCall':{'name':'f'}}", "STOP", "'candidatesTokenCount':3"));

    assertSucceeds(3, 30);
  }

  @ParameterizedTest
  @ValueSource(strings = {"stop", "length", "tool_calls", "content_filter"})
  void aFinishedAnswerNeedsNoEndMarker(String reason) {
    every(30, 2, text("y"));
    after(0, finish(reason));

    assertSucceeds(2, 30);
  }

  @Test
  void withoutAnEndMarkerEveryChoiceMustHaveFinished() {
    after(30, choice(0, "a"), choice(1, "b"), finish("stop"));

    assertThat(meter.end()).isEqualTo("the stream ended before its end marker");
  }

  @ParameterizedTest
  @ValueSource(strings = {"'text':'y'", "'message':{'content':'y'}"})
  void aResponseThatIsNotStreamedFailsThoughItHasFinished(String content) {
    write(counted("{'choices':[{" + content + ",'finish_reason':'stop'}]}", 1));

    assertThat(meter.end()).startsWith("the stream ended before its end marker");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      {'choices':[{'finish_reason':'abort'}]}                         | finish_reason is 'abort'
      {'choices':[{'finish_reason':'insufficient_system_resource'}]}  | finish_reason is 'insufficient_system_resource'
      {'candidates':[{'finishReason':'OTHER'}]}                       | finishReason is 'OTHER'
      {'promptFeedback':{'blockReason':'SAFETY'}}                     | blockReason is 'SAFETY'
      {'type':'message_delta','delta':{'stop_reason':'abort'}}        | stop_reason is 'abort'
      {'type':'response.completed','response':{'status':'cancelled'}} | status is 'cancelled'
      """)
  void anAnswerThatTheServerGaveUpFailsWithTheReason(String event, String reason) {
    after(30, text("y"), event, DONE);

    assertThat(meter.end()).isEqualTo("the stream reported an error: its " + reason);
  }

  @ParameterizedTest
  @ValueSource(strings = {"{}", DONE})
  void anUnknownFormatIsCalledThat(String last) {
    after(30, "{'word':'y'}", last);

    assertThat(meter.end()).contains("no known format");
  }
}
