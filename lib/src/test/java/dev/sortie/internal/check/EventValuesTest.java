package dev.sortie.internal.check;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Events that are parsed on demand have the values that Jackson gives them when parsed whole. */
class EventValuesTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        " { 'a' : { 'b':[ {}, {'c':'}\\'é😀'} ,[{'d':null}]] } ,\n'e':{'e':1,'e':{}} } ",
        "[1,9999999999,99999999999999999999,1.50,-2e3,true,false,null,{'n':0.10}]",
        "{'a':{'long':'LONG'},'b':[{'c':'LONG'},{'d':{'e':2}}]}",
        "'text'",
        "null",
        "7"
      })
  void anEventEqualsItsJson(String written) {
    String event = written.replace('\'', '"').replace("LONG", "x".repeat(40_000));
    Object whole = JsonField.value(event.getBytes(UTF_8));
    Object value = new EventValues(List.of(event)).get(0);

    assertThat(value).isEqualTo(whole);
    assertThat(JsonField.text(value)).isEqualTo(JsonField.text(whole));
  }

  @Test
  void anEventThatIsNotJsonIsItsText() {
    List<String> events =
        List.of("", "[DONE]", "{\"a\":{\"b\":}}", "{} {}", "{\"a\":1e9999999999}");

    assertThat(new EventValues(events)).containsExactlyElementsOf(events);
  }
}
